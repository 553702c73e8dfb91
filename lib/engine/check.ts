import { widenP1363 } from '../algorithms/p1363';
import type { SignatureAlgorithm } from '../algorithms/signatures';
import type { Key } from '../keys/key';
import { equalBytes } from '../runtime/bytes';
import { providerFor } from './registry';

/** A SignatureValue as providers take it, or undefined if no signature by the key has its length. */
export function atFullWidth(value: Uint8Array, { type, bits, orderLength }: Key): Uint8Array | undefined {
  if (orderLength !== undefined) return widenP1363(value, orderLength);
  // RFC 8017 §8.1.2, step 1. For PSS, OpenSSL would take a value without its leading zeros.
  return type !== 'rsa' || value.length === Math.ceil(bits / 8) ? value : undefined;
}

/**
 * Whether `value`, as XMLDSig writes it, is a signature of `data`.
 *
 * @param hmacBits - how many leading bits of an HMAC the value holds, if not all
 */
export async function isSignatureOf(
  algorithm: SignatureAlgorithm,
  key: Key,
  data: Uint8Array,
  value: Uint8Array,
  hmacBits?: number,
): Promise<boolean> {
  if (key.type !== algorithm.keyType) return false;
  const provider = providerFor(algorithm, key);
  if (key.type === 'hmac') {
    const mac = await provider.sign(algorithm, key, data, {});
    return equalBytes(mac.subarray(0, hmacBits === undefined ? mac.length : hmacBits / 8), value);
  }
  const signature = atFullWidth(value, key);
  return signature !== undefined && (await provider.verify(algorithm, key, data, signature)) === true;
}
