// Which algorithms of XML Encryption a token has, and the way to each for one of its keys.

import type { EncryptionAlgorithm } from '../../../algorithms/encryption';
import type { Key } from '../../../keys/key';
import { Use } from '../constants';
import type { Slot } from '../slot';
import type { StoredKey } from '../stored-key';
import { CKM_ECDH1_DERIVE, keyAgreementRoute } from './key-agreement';
import { keyTransportRoute, RSA_MECHANISMS } from './key-transport';
import type { Route } from './route';
import { type Direction, symmetricRoute, transformationOf } from './symmetric';

/** Beside those that also sign, or that TokenCipher has. */
export const ENCRYPTION_MECHANISMS: readonly number[] = [RSA_MECHANISMS.oaep, CKM_ECDH1_DERIVE];

/** Agreeing counts as decrypting. A public key has no route: the engine encrypts for it without the token. */
export function findEncryptionRoute(
  algorithm: EncryptionAlgorithm,
  direction: Direction,
  stored: StoredKey,
  key: Key,
): Route | undefined {
  if (algorithm.kind === 'cipher') return symmetricRoute(algorithm, stored, direction);
  if (direction === 'encrypt') return undefined;
  return algorithm.kind === 'key-transport'
    ? keyTransportRoute(algorithm, stored)
    : keyAgreementRoute(algorithm, stored, key);
}

function mechanismOf(algorithm: EncryptionAlgorithm): number | undefined {
  if (algorithm.kind === 'cipher') return transformationOf(algorithm)?.plain[0];
  return algorithm.kind === 'key-transport' ? RSA_MECHANISMS[algorithm.padding] : CKM_ECDH1_DERIVE;
}

/** Whether a token has the algorithm, whatever the key. */
export const hasEncryptionMechanism = (algorithm: EncryptionAlgorithm, slot: Slot): boolean =>
  slot.mechanism(mechanismOf(algorithm), Use.Decrypt | Use.Unwrap | Use.Derive) !== undefined;
