// Starts the command's bundle. Compiling it is most of the time of a small job, so the first verification saves V8's
// bytecode beside it, as Python does. Whoever can write there could change the code itself, which is why it goes
// nowhere else. Where it cannot be written, the command is only slower.

import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

/** Set by the build. V8 itself would only notice a change in the source's length. */
declare const BUNDLE_HASH: string;

const filename = join(__dirname, 'command.js');
const cache = join(__dirname, `command.${BUNDLE_HASH}.${process.version}.${process.arch}.cache`);

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cache);
  } catch {
    return undefined;
  }
}

function writeCache(script: Script): void {
  const temporary = `${cache}.${process.pid}.cache`;
  try {
    writeFileSync(temporary, script.createCachedData(), { flag: 'wx', mode: 0o644, flush: true });
    renameSync(temporary, cache);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall !== 'open') rmSync(temporary, { force: true });
  }
}

const cachedData = process.versions.bun || process.versions.deno ? null : readCache();
const source = `(function (require, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
const script = new Script(source, { filename, cachedData: cachedData ?? undefined });
if (cachedData === undefined && process.argv[2] === 'verify') {
  process.once('exit', (code) => code === 0 && writeCache(script));
}
(script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(require, __dirname);
