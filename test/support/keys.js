import { generateKeyPairSync } from 'node:crypto';

const pairs = new Map();

/** A key pair in PEM, made once for each test file: `rsa`, `dsa`, `ed25519`, `ed448` or a curve. `label` gives another. */
export function keyPair(kind = 'rsa', label = '') {
  const name = `${kind} ${label}`;
  if (!pairs.has(name)) {
    const isCurve = !['rsa', 'dsa', 'ed25519', 'ed448'].includes(kind);
    const options = {
      ...(isCurve ? { namedCurve: kind } : { modulusLength: 2048, divisorLength: 256 }),
      privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
      publicKeyEncoding: { type: 'spki', format: 'pem' },
    };
    pairs.set(name, generateKeyPairSync(isCurve ? 'ec' : kind, options));
  }
  return pairs.get(name);
}
