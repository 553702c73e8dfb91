// WebCrypto hashes only whole messages.

import { NOBLE_HASHES } from '../runtime/noble-hashes';
import type { HashName } from '../runtime/types';
import type { Hasher } from './digest-operation';

export const createHasher = (name: HashName): Hasher => NOBLE_HASHES[name].create();
