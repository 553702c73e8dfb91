// Writes a file so that it is, at every moment, either the old one whole or the new one whole.

import { randomBytes } from 'node:crypto';
import { linkSync, renameSync, type Stats } from 'node:fs';
import { type FileHandle, open, readlink, realpath, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { checkAborted } from '../errors';
import type { Write } from '../runtime/types';
import { fileError, writerOf } from './io';

export interface AtomicOptions {
  /** The mode of the file. By default that of the one it replaces. */
  readonly mode?: number;
  /** Refuse to replace a file. */
  readonly exclusive?: boolean;
  readonly signal?: AbortSignal;
  /** May throw to keep the old file. Nothing else in this process runs between it and the replacing. */
  readonly lastCheck?: () => void;
}

const MAX_LINKS = 40;
const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
const ignore = (): undefined => undefined;

/** Where a path leads, also when it is a symbolic link to a file that does not exist yet. */
async function followLinks(path: string): Promise<string> {
  for (let count = 0; count < MAX_LINKS; count++) {
    const target = await readlink(path).catch(ignore);
    if (target === undefined) break;
    path = resolve(await realpath(dirname(path)), target);
  }
  return path;
}

async function takeOver(file: FileHandle, old: Stats): Promise<void> {
  // Only root may give a file away. Anyone else keeps at least the group, if it is one of theirs.
  await file.chown(old.uid, old.gid).catch(() => file.chown(-1, old.gid).catch(ignore));
  await file.chmod(old.mode & 0o7777);
}

/** Whether `path` is a device or a pipe, which can be written to but not replaced. */
export async function isSpecial(path: string): Promise<boolean> {
  const stats = await stat(path).catch(ignore);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Puts all that `fill` writes at `path`, once `fill` has resolved. If anything fails, `path` stays as it was. */
export async function writeAtomically<T>(
  path: string,
  fill: (write: Write) => Promise<T>,
  options: AtomicOptions = {},
): Promise<T> {
  let temporary, file;
  try {
    const old = await stat(path).catch((error: Error) =>
      codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error),
    );
    const target = await followLinks(path);
    const name = join(dirname(target), `.${basename(target).slice(0, 48)}.${randomBytes(6).toString('hex')}.tmp`);
    file = await open(name, 'wx', options.mode ?? (old ? 0o600 : 0o666));
    temporary = name;
    const result = await fill(writerOf(file.fd, path));
    if (old && options.mode === undefined) await takeOver(file, old);
    await file.sync();
    await file.close();
    checkAborted(options.signal);
    options.lastCheck?.();
    (options.exclusive ? linkSync : renameSync)(temporary, target);
    await syncFolder(dirname(target));
    return result;
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall === undefined ? error : fileError('write', path, error);
  } finally {
    await file?.close().catch(ignore);
    if (temporary) await rm(temporary, { force: true }).catch(ignore);
  }
}

/** Makes a rename last through a power cut, on the systems that can. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(ignore);
  await folder?.sync().catch(ignore);
  await folder?.close();
}

export async function writeSpecial(path: string, fill: (write: Write) => Promise<void>): Promise<void> {
  const file = await open(path, 'w').catch((error) => Promise.reject(fileError('write', path, error)));
  await fill(writerOf(file.fd, path)).finally(() => file.close());
}

/** Writes a whole file: atomically, unless it is a device or a pipe. */
export async function writeWhole(path: string, bytes: Uint8Array, options?: AtomicOptions): Promise<void> {
  const fill = (write: Write): Promise<void> => write(bytes);
  return (await isSpecial(path)) ? writeSpecial(path, fill) : writeAtomically(path, fill, options);
}
