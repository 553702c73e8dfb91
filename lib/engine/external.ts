// What a token, a service or a user's provider returns is normalized and checked before anyone relies on it.

import { KEY_TYPES } from '../algorithms/key-types';
import { readingsOf, type SignatureFormat } from '../algorithms/p1363';
import type { SignatureAlgorithm } from '../algorithms/signatures';
import { XmlSealError } from '../errors';
import { describeKey, type Key } from '../keys/key';
import { asBytes, concatBytes } from '../runtime/bytes';
import type { Awaitable } from '../runtime/types';

/** The length of a signature in bytes, as XMLDSig writes it. */
export function signatureLength({ digest }: SignatureAlgorithm, { type, bits, orderLength }: Key): number {
  if (orderLength !== undefined) return 2 * orderLength;
  if (type === 'rsa') return Math.ceil(bits / 8);
  return KEY_TYPES[type].raw?.signatureLength ?? digest?.length ?? 0;
}

function readings(algorithm: SignatureAlgorithm, key: Key, value: Uint8Array, format?: SignatureFormat): Uint8Array[] {
  if (key.orderLength !== undefined) return readingsOf(value, key.orderLength, format);
  const missing = signatureLength(algorithm, key) - value.length;
  // An RSA signature is a number, and some signers drop its leading zeros.
  const fits = missing === 0 || (key.type === 'rsa' && missing > 0 && value.length > 0);
  return fits ? [concatBytes([new Uint8Array(missing), value])] : [];
}

/**
 * The signature that an outside signer meant by `result`, at full width and in memory of its own.
 *
 * @param verifies - checks one reading against the public key. Without it, the value must leave no doubt.
 */
export async function acceptSignature(
  { algorithm, key, format }: { algorithm: SignatureAlgorithm; key: Key; format?: SignatureFormat },
  result: unknown,
  verifies?: (value: Uint8Array) => Awaitable<boolean>,
): Promise<Uint8Array> {
  const bytes = asBytes(result);
  if (!bytes) {
    const type = result === null ? 'null' : typeof result;
    throw failed(`returned ${type} instead of the signature's bytes. Return a Uint8Array, decoding any base64.`);
  }
  const values = readings(algorithm, key, bytes, format);
  if (!verifies && values.length > 1 && isShort(bytes, key)) {
    throw failed(
      'returned r and s without their leading zeros, and nothing here can tell where r ends. Have it pad them, or ' +
        "sign a whole message with the key's certificate given.",
    );
  }
  for (const value of values) if (!verifies || (await verifies(value)) === true) return value;
  const subject = `${algorithm.name} signature by its ${describeKey(key)} key`;
  const written = format && key.orderLength ? `, writes the format "${format}"` : '';
  throw failed(
    `returned ${bytes.length} bytes that ${values.length > 0 ? 'do not verify as' : 'cannot be'} the ${subject}. Check ` +
      `that it holds the key of this certificate or public key, uses this algorithm${written}, and hashes exactly once.`,
  );
}

function isShort(value: Uint8Array, { orderLength = 0 }: Key): boolean {
  return value.length < 2 * orderLength && readingsOf(value, orderLength, 'der').length === 0;
}

const failed = (fault: string): XmlSealError => new XmlSealError('ERR_SIGNER_FAILED', `The signer ${fault}`);
