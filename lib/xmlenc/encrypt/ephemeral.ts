import { generateKeyPairSync } from 'node:crypto';
import type { Curve } from '../../algorithms/curves';

/** A new EC private key, as PKCS#8. */
export function generateEcKey({ opensslName }: Curve): Promise<Uint8Array> {
  const { privateKey } = generateKeyPairSync('ec', {
    namedCurve: opensslName,
    publicKeyEncoding: { type: 'spki', format: 'der' },
    privateKeyEncoding: { type: 'pkcs8', format: 'der' },
  });
  return Promise.resolve(privateKey);
}
