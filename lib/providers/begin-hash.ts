import type { Awaitable, HashName } from '../runtime/types';
import type { Hasher } from './digest-operation';
import { createHasher } from './hash';

/** `createHasher` for code of the first import. In the web build, the digest may have to be waited for. */
export const beginHash: (name: HashName) => Hasher<Awaitable<Uint8Array>> = createHasher;
