import type { Digest } from '../algorithms/digests';
import type { Bytes } from '../runtime/bytes';
import { NOBLE_HASHES } from '../runtime/noble-hashes';

export async function pbkdf2(
  digest: Digest,
  password: Uint8Array,
  salt: Uint8Array,
  iterations: number,
  length: number,
): Promise<Uint8Array> {
  try {
    const key = await crypto.subtle.importKey('raw', password as Bytes, 'PBKDF2', false, ['deriveBits']);
    const parameters = { name: 'PBKDF2', hash: digest.jcaName, salt: salt as Bytes, iterations };
    return new Uint8Array(await crypto.subtle.deriveBits(parameters, key, 8 * length));
  } catch {
    // WebCrypto lacks some hashes, and Cloudflare's allows only 100,000 iterations.
    const { pbkdf2Async } = await import('@noble/hashes/pbkdf2.js');
    return pbkdf2Async(NOBLE_HASHES[digest.name], password, salt, { c: iterations, dkLen: length });
  }
}

export async function hkdf(
  { name }: Digest,
  secret: Uint8Array,
  salt: Uint8Array,
  info: Uint8Array,
  length: number,
): Promise<Uint8Array> {
  return (await import('@noble/hashes/hkdf.js')).hkdf(NOBLE_HASHES[name], secret, salt, info, length);
}
