// One message going through a cipher: what the ways of doing that have in common.

import { XmlSealError } from '../../../errors';
import { concatBytes } from '../../../runtime/bytes';
import { addressable, holding, type Mechanism, smallUlong } from '../binding';
import type { Session } from '../module';
import { hasCode } from '../return-codes';
import type { StoredKey } from '../stored-key';
import { badPadding } from './padding';
import type { Transformation } from './transformations';

export interface Setup {
  readonly transformation: Transformation;
  readonly key: StoredKey;
  /** Wrapping counts as encrypting. */
  readonly direction: 'Encrypt' | 'Decrypt';
  /** The mechanism that the token has for the mode, and the one with padding. One of them may be missing. */
  readonly plain: number | undefined;
  readonly padding: number | undefined;
  readonly iv: Uint8Array | undefined;
  readonly aad: Uint8Array;
  /** In bytes. 0 unless the mode is GCM. */
  readonly tagLength: number;
}

/** Its calls do not overlap, it may keep the bytes that it is given, and `final` gets a length that fits the mode. */
export interface Job {
  update(data: Uint8Array): Promise<Uint8Array>;
  final(data: Uint8Array): Promise<Uint8Array>;
  cancel?(): Promise<void>;
}

/** The binding's numbers for CK_GCM_PARAMS with and without ulIvBits. Modules take one or the other. */
const GCM_LAYOUTS = [7, 3];

/** More than padding, a tag or a key wrap can add. */
export const HEADROOM = 32;

/** Calls `start` with the mechanism and its parameter. */
export async function withMechanism<T>(
  { transformation: { mode }, aad, tagLength }: Setup,
  mechanism: number,
  iv: Uint8Array | undefined,
  start: (mechanism: Mechanism) => T | Promise<T>,
): Promise<T> {
  if (!iv) return start({ mechanism });
  // CK_AES_CTR_PARAMS: the whole block counts, as in Java and OpenSSL.
  if (mode !== 'GCM') return start({ mechanism, parameter: mode === 'CTR' ? concatBytes([smallUlong(128), iv]) : iv });
  const fields = { iv, ivBits: 8 * iv.length, ...(aad.length > 0 && { aad }), tagBits: 8 * tagLength };
  const [newer, older] = GCM_LAYOUTS.map((type) => ({ mechanism, parameter: { type, ...fields } }));
  try {
    return await start(newer);
  } catch (error) {
    if (!hasCode(error, 'MECHANISM_PARAM_INVALID', 'ARGUMENTS_BAD')) throw error;
    return start(older);
  }
}

export async function begin(session: Session, setup: Setup, mechanism: number, iv?: Uint8Array): Promise<void> {
  const key = await setup.key.handleIn(session);
  await withMechanism(setup, mechanism, iv, (full) =>
    session.lib[`C_${setup.direction}Init`](session.handle, full, key),
  );
}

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
  return setup.key.pool.run(setup.direction.toLowerCase(), async (session) => {
    await begin(session, setup, mechanism, iv);
    const [input, output] = [addressable(data), new Uint8Array(data.length + HEADROOM)];
    try {
      return await holding(
        [input, output, setup],
        session.lib[`C_${setup.direction}Async`](session.handle, input, output),
      );
    } catch (error) {
      throw endFailure(error, setup, mechanism);
    }
  });
}

/** The one mechanism that does all of a transformation, padding included. */
export const mechanismOf = ({ padding, plain }: Setup): number => (padding ?? plain) as number;
