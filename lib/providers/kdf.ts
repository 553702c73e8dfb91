import * as crypto from 'node:crypto';
import { promisify } from 'node:util';
import type { Digest } from '../algorithms/digests';

export function pbkdf2(
  { name }: Digest,
  password: Uint8Array,
  salt: Uint8Array,
  iterations: number,
  length: number,
): Promise<Uint8Array> {
  return promisify(crypto.pbkdf2)(password, salt, iterations, length, name);
}

export async function hkdf(
  { name }: Digest,
  secret: Uint8Array,
  salt: Uint8Array,
  info: Uint8Array,
  length: number,
): Promise<Uint8Array> {
  return new Uint8Array(await promisify(crypto.hkdf)(name, secret, salt, info, length));
}
