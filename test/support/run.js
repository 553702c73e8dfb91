import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './needs';

export const CLI = join(ROOT, 'dist/cli.js');

/** Runs a program. `bytes` is its standard output undecoded. */
export function run(program, args, options = {}) {
  const result = spawnSync(program, args, { maxBuffer: 1 << 30, ...options, env: { ...process.env, ...options.env } });
  if (result.error && result.error.code !== 'EPIPE') throw result.error;
  return { status: result.status, stdout: String(result.stdout), stderr: String(result.stderr), bytes: result.stdout };
}

/** Runs a program that must succeed. */
export function mustRun(program, args, options) {
  const result = run(program, args, options);
  if (result.status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${result.stdout}${result.stderr}`);
  return result;
}

/** Runs the built command. */
export const xmlseal = (args, options) => run(process.execPath, [CLI, ...args], options);

/** A folder that is removed after the enclosing suite. Call it outside a test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'xmlseal-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (...names) => join(folder, ...names);
  return { folder, path, write: (name, content) => (writeFileSync(path(name), content), path(name)) };
}

/** The error that a call throws or rejects with. */
export async function refusal(call) {
  try {
    await (typeof call === 'function' ? call() : call);
  } catch (error) {
    return error;
  }
  throw new Error('The call succeeded, and should have been refused.');
}
