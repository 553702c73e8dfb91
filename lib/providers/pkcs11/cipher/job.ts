// One message going through a cipher: what the ways of doing that have in common.

import { XmlSealError } from '../../../errors';
import { addressable, holding } from '../binding';
import { hasCode } from '../return-codes';
import { checkLengths, encryptedLength } from './lengths';
import { badPadding } from './padding';
import { outputOf } from './parameter';
import type { Setup } from './setup';

/** Its calls do not overlap, it may keep the bytes that it is given, and `final` gets a length that fits the mode. */
export interface Job {
  update(data: Uint8Array): Promise<Uint8Array>;
  final(data: Uint8Array): Promise<Uint8Array>;
  cancel?(): Promise<void>;
}

/** More than padding, or a tag and an IV, can add, so that output which is too long shows. */
export const HEADROOM = 48;

/** Whether `error` is how a token says that padding or a tag is wrong. SoftHSM has no code of its own for it. */
export function isBadCiphertext(error: unknown): boolean {
  const CKR_AEAD_DECRYPT_FAILED = 0x35;
  return (
    hasCode(error, 'ENCRYPTED_DATA_INVALID', 'DATA_INVALID', 'SIGNATURE_INVALID', 'GENERAL_ERROR') ||
    (error as { code?: unknown }).code === CKR_AEAD_DECRYPT_FAILED
  );
}

/** What a failure at the end of a message means for the caller. */
export function endFailure(error: unknown, setup: Setup, mechanism: number): unknown {
  if (setup.direction === 'Encrypt' || !isBadCiphertext(error)) return error;
  if (mechanism === setup.padding) return badPadding(error);
  return setup.tagLength > 0 ? badTag(error) : error;
}

export function badTag(cause?: unknown): XmlSealError {
  const message = 'The authentication tag does not match. The key, IV or aad is wrong, or the data was changed.';
  return new XmlSealError('ERR_BAD_TAG', message, { cause });
}

/** One whole operation on the token. */
export function convert(
  setup: Setup,
  mechanism: number,
  iv: Uint8Array | undefined,
  data: Uint8Array,
): Promise<Uint8Array> {
  const { key, direction } = setup;
  return key.pool.run(direction.toLowerCase(), async (session) => {
    const { lib, handle } = session;
    const keyHandle = await key.handleIn(session);
    const [input, room] = [addressable(data), new Uint8Array(data.length + HEADROOM)];
    try {
      const output = await outputOf(setup, mechanism, iv, encryptedLength(setup, mechanism, data.length), (how) => {
        lib[`C_${direction}Init`](handle, how, keyHandle);
        return holding([input, room, how], lib[`C_${direction}Async`](handle, input, room)).catch((error) => {
          throw endFailure(error, setup, mechanism);
        });
      });
      checkLengths(setup, mechanism, data.length, output.length);
      return output;
    } catch (error) {
      // A token may have written plaintext before it found the fault.
      room.fill(0);
      throw error;
    }
  });
}
