import type { Curve } from '../../algorithms/curves';

/** A new EC private key, as PKCS#8. */
export async function generateEcKey({ name }: Curve): Promise<Uint8Array> {
  const { privateKey } = await crypto.subtle.generateKey({ name: 'ECDH', namedCurve: name }, true, ['deriveBits']);
  return new Uint8Array(await crypto.subtle.exportKey('pkcs8', privateKey));
}
