// The hashes that protect key files, from node:crypto.

import { createHash, createHmac, getHashes, pbkdf2 } from 'node:crypto';
import { promisify } from 'node:util';
import type { HashFunction } from './hash-function';

/** By OpenSSL's name. Undefined if the runtime does not have it. */
export function findHashFunction(name: string): HashFunction | undefined {
  if (!getHashes().includes(name)) return undefined;
  return {
    hash: (data) => createHash(name).update(data).digest(),
    hmac: (key, data) => createHmac(name, key).update(data).digest(),
    pbkdf2: (password, salt, iterations, length) => promisify(pbkdf2)(password, salt, iterations, length, name),
  };
}
