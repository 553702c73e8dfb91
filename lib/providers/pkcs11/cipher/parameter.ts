// Giving a mechanism its IV. With GCM, some tokens insist on making the IV themselves.

import { XmlSealError } from '../../../errors';
import { concatBytes, equalBytes } from '../../../runtime/bytes';
import { type Mechanism, smallUlong } from '../binding';
import { hasCode } from '../return-codes';
import { GCM_IV_BYTES, type Setup } from './setup';

type Call<T> = (mechanism: Mechanism) => T | Promise<T>;

/** The binding's numbers for CK_GCM_PARAMS with and without ulIvBits. Modules take one or the other. */
const GCM_LAYOUTS = [7, 3];

/** The lengths of IV that tokens put after the tag. */
const APPENDED_IV_BYTES = [GCM_IV_BYTES, 16];

const isBadParameter = (error: unknown): boolean => hasCode(error, 'MECHANISM_PARAM_INVALID', 'ARGUMENTS_BAD');

/** Calls `start` with the mechanism and its parameter. */
export async function withMechanism<T>(
  { transformation: { mode }, aad, tagLength }: Setup,
  mechanism: number,
  iv: Uint8Array | undefined,
  start: Call<T>,
): Promise<T> {
  if (!iv) return start({ mechanism });
  // CK_AES_CTR_PARAMS: the whole block counts, as in Java and OpenSSL.
  if (mode !== 'GCM') return start({ mechanism, parameter: mode === 'CTR' ? concatBytes([smallUlong(128), iv]) : iv });
  const fields = { iv, ivBits: 8 * iv.length, ...(aad.length > 0 && { aad }), tagBits: 8 * tagLength };
  const [newer, older] = GCM_LAYOUTS.map((type) => ({ mechanism, parameter: { type, ...fields } }));
  try {
    return await start(newer);
  } catch (error) {
    if (!isBadParameter(error)) throw error;
    return start(older);
  }
}

/**
 * Like `withMechanism`, for a whole operation that gives bytes. If that is an encryption with GCM, `setup.iv` is
 * afterwards the IV that the token really used.
 *
 * @param length - that of the right output, if it is known
 */
export async function outputOf(
  setup: Setup,
  mechanism: number,
  iv: Uint8Array | undefined,
  length: number | undefined,
  call: Call<Uint8Array>,
): Promise<Uint8Array> {
  if (!iv || setup.transformation.mode !== 'GCM' || setup.direction !== 'Encrypt')
    return withMechanism(setup, mechanism, iv, call);
  // A token may write its IV over ours. CloudHSM wants zeros to write over. Luna wants no IV, and appends its own.
  const offers = setup.isIvFixed ? [iv.slice()] : [iv.slice(), new Uint8Array(GCM_IV_BYTES), new Uint8Array(0)];
  for (let index = 0; ; index++) {
    const offer = offers[index];
    try {
      const output = await withMechanism(setup, mechanism, offer, call);
      const [ciphertext, used] =
        offer.length > 0 ? [output, offer] : [output.subarray(0, length), output.slice(length)];
      if (index > 0 || !equalBytes(used, iv)) adoptIv(setup, used);
      return ciphertext;
    } catch (error) {
      if (!isBadParameter(error) || index === offers.length - 1) throw error;
    }
  }
}

/** The ciphertext is dropped if its IV is not the one that the caller counts on, or if the token made none. */
function adoptIv(setup: Setup, iv: Uint8Array): void {
  const { title } = setup.key.pool.slot;
  if (setup.isIvFixed) {
    const message = `${title} makes the GCM IV itself. Leave iv out, and read it from the cipher only after the output.`;
    throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
  }
  if (!APPENDED_IV_BYTES.includes(iv.length) || iv.every((byte) => byte === 0)) {
    throw new XmlSealError('ERR_TOKEN', `${title} refused our GCM IV and gave none of its own. Choose another cipher.`);
  }
  setup.iv = iv;
}
