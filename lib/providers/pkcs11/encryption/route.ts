// What the ways of doing an algorithm of XML Encryption on a token have in common.

import { quietly } from '../../../runtime/quietly';
import type { CipherOptions } from '../../provider';
import { type Handle, holding, type Mechanism } from '../binding';
import type { Session } from '../module';
import { hasCode, isLost } from '../return-codes';
import { sessionSecret, takeValue } from '../session-secret';

/**
 * One operation with one key. It takes a plaintext, a ciphertext or the other party's SubjectPublicKeyInfo, and gives
 * undefined if the token rejects that.
 */
export type Route = (input: Uint8Array, options: CipherOptions) => Promise<Uint8Array | undefined>;

/**
 * Tokens have many codes for a bad ciphertext, and some tell one fault in RSA padding from another. So every failure
 * gives undefined, with no second try, unless it cannot depend on the ciphertext. CKR_DEVICE_ERROR can.
 */
export async function unlessRejected<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (hasCode(error, 'MECHANISM_INVALID', 'MECHANISM_PARAM_INVALID')) throw error;
    if (isLost(error) && !hasCode(error, 'DEVICE_ERROR', 'KEY_TYPE_INCONSISTENT')) throw error;
    return undefined;
  }
}

/** The bytes of a wrapped key. A token that unwraps it and keeps its value looks like one that rejects it. */
export async function unwrapBytes(
  session: Session,
  how: Mechanism,
  by: Handle,
  wrapped: Uint8Array,
): Promise<Uint8Array | undefined> {
  const call = session.lib.C_UnwrapKeyAsync(session.handle, how, by, wrapped, sessionSecret('hmac'));
  const object = await unlessRejected(holding([wrapped, how], call));
  return object && quietly(() => takeValue(session, object));
}

/** `secret` if its length is right. Otherwise it is wiped. */
export function ofLength(secret: Uint8Array | undefined, least: number, most = least): Uint8Array | undefined {
  if (secret && secret.length >= least && secret.length <= most) return secret;
  secret?.fill(0);
  return undefined;
}
