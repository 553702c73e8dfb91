// What reading and writing files share.

import { write } from 'node:fs';
import { promisify } from 'node:util';
import { excerpt, reasonOf, XmlSealError } from '../errors';
import type { Write } from '../runtime/types';

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than is allowed',
  EROFS: 'the file system is read-only',
  EEXIST: 'it exists already',
  ELOOP: 'its symbolic links form a loop',
  EPIPE: 'the reader has closed it',
};

export function fileError(action: 'read' | 'write', path: string, cause: unknown): XmlSealError {
  if (cause instanceof XmlSealError) return cause;
  const reason = CAUSES[(cause as NodeJS.ErrnoException).code ?? ''] ?? reasonOf(cause);
  return new XmlSealError('ERR_FILE', `Cannot ${action} ${excerpt(path, 400)}: ${reason}.`, { cause });
}

/** @param name - what messages call the file */
export function writerOf(descriptor: number, name: string): Write {
  return async (bytes) => {
    try {
      for (let done = 0; done < bytes.length;) done += (await promisify(write)(descriptor, bytes, done)).bytesWritten;
    } catch (error) {
      throw fileError('write', name, error);
    }
  };
}
