// WebCrypto hashes only whole messages.

import type { HashName } from '../runtime/types';
import type { Hasher } from './digest-operation';
import { NOBLE_HASHES } from '../runtime/noble-hashes';

export const createHasher = (name: HashName): Hasher => NOBLE_HASHES[name].create();
