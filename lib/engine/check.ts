import { widenP1363 } from '../algorithms/p1363';
import type { SignatureAlgorithm } from '../algorithms/signatures';
import type { Key } from '../keys/key';
import { equalBytes } from '../runtime/bytes';
import { providerFor } from './registry';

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
  const signature = key.orderLength === undefined ? value : widenP1363(value, key.orderLength);
  return signature !== undefined && (await provider.verify(algorithm, key, data, signature)) === true;
}
