// Keys that only one provider can use: on a token, behind a service, or inside a Signer.

import type { Certificate, Key } from '../keys/key';
import type { Provider } from './provider';

export interface HeldKey {
  readonly provider: Provider;
  /** The private or secret key. Its `spki`, where known, is what its signatures are checked against. */
  readonly key: Key;
  /** The public key, if the provider verifies with a handle of its own. Otherwise `key.spki` is used. */
  readonly publicKey?: Key;
  /** The key's own certificate, then the rest of its chain. */
  readonly certificates: readonly Certificate[];
}

const HELD = new WeakMap<object, HeldKey>();

/** Makes `face`, the object that users get, stand for the key wherever a key is taken. */
export function standFor<Face extends object>(face: Face, held: HeldKey): Face {
  HELD.set(face, held);
  return face;
}

/** Like `standFor`, for Keys that the provider made: wherever they turn up, no other provider is tried. */
export function holdKey<Face extends object>(face: Face, held: HeldKey): Face {
  for (const key of [held.key, held.publicKey]) if (key) HELD.set(key, held);
  return standFor(face, held);
}

/** What a user's object, or one of the Keys in it, stands for. */
export function heldKey(input: unknown): HeldKey | undefined {
  return HELD.get(input as object);
}
