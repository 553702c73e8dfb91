// X25519 and X448 keys where the platform lacks them: RFC 8410. Import this module lazily.

import type { MontgomeryECDH } from '@noble/curves/abstract/montgomery.js';
import type { KeyType } from '../algorithms/key-types';
import { privateScalar, rawSpki } from './formats/spki';

/** The library's implementation of a curve. */
export async function xdhFor(type: KeyType): Promise<MontgomeryECDH> {
  return type === 'x448'
    ? (await import('@noble/curves/ed448.js')).x448
    : (await import('@noble/curves/ed25519.js')).x25519;
}

export async function xdhSpki(type: KeyType, pkcs8: Uint8Array): Promise<Uint8Array> {
  return rawSpki(type, (await xdhFor(type)).getPublicKey(privateScalar(pkcs8)));
}
