import { createHash, type Hash } from 'node:crypto';
import type { HashName } from '../runtime/types';
import type { Hasher } from './digest-operation';

const wrap = (hash: Hash): Hasher => ({
  update: (chunk) => hash.update(chunk),
  digest: () => hash.digest(),
  clone: () => wrap(hash.copy()),
});

export const createHasher = (name: HashName): Hasher => wrap(createHash(name));
