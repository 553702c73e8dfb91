// Keys and certificates with no node:crypto. WebCrypto imports a key for one algorithm, so a key stays bytes here.

import { isPostQuantum, KEY_TYPES, type KeyUse } from '../algorithms/key-types';
import { latin1Text } from '../runtime/bytes';
import { loaded } from './environment';
import type { PrivateKeyKind, PublicKeyKind } from './formats/shape';
import { toPem } from './formats/text';
import {
  type Certificate,
  fingerprintOf,
  frozenCertificate,
  frozenKey,
  type Key,
  type KeyBytes,
  type KeyFacts,
} from './key';

/** Keeps a private key's bytes out of logs and JSON. */
class Handle {
  readonly #content: KeyBytes;

  constructor(format: KeyBytes['format'], bytes: Uint8Array) {
    this.#content = { format, bytes: new Uint8Array(bytes) };
  }

  content(): KeyBytes {
    return { format: this.#content.format, bytes: this.#content.bytes.slice() };
  }
}

export const binaryText = latin1Text;

export const readKeyObject: (input: object, use?: KeyUse) => Key | undefined = () => undefined;

export const readEncryptedKey: (pem: string, passphrase: string, use?: KeyUse) => Key | undefined = () => undefined;

export function readSecretKey(secret: Uint8Array): Key {
  return Object.freeze({ type: 'secret', role: 'secret', bits: 8 * secret.length, handle: new Handle('raw', secret) });
}

export async function readPublicKey(kind: PublicKeyKind, der: Uint8Array, use?: KeyUse): Promise<Key> {
  const { describeSpki, pkcs1Spki } = await loaded(import('./formats/spki'));
  const spki = kind === 'PUBLIC KEY' ? new Uint8Array(der) : pkcs1Spki(der);
  return frozenKey({ ...describeSpki(spki, use), role: 'public', handle: new Handle('spki', spki) }, spki);
}

/** An Edwards key's file holds only its seed, and an EC key's may lack its point. Undefined if WebCrypto cannot tell. */
async function derivePublicHalf({ type, curve }: KeyFacts, pkcs8: Uint8Array): Promise<Uint8Array | undefined> {
  if (isPostQuantum(type)) return (await loaded(import('./post-quantum'))).postQuantumSpki(type, pkcs8);
  if (KEY_TYPES[type].family === 'xdh') return (await loaded(import('./xdh'))).xdhSpki(type, pkcs8);
  const algorithm = curve ? { name: 'ECDSA', namedCurve: curve.name } : type;
  try {
    const key = await crypto.subtle.importKey('pkcs8', new Uint8Array(pkcs8), algorithm, true, ['sign']);
    const { readJwk } = await import('./formats/jwk');
    return readJwk({ ...(await crypto.subtle.exportKey('jwk', key)), d: undefined })[0].der;
  } catch {
    return undefined;
  }
}

export async function readPrivateKey(kind: PrivateKeyKind, der: Uint8Array, use?: KeyUse): Promise<Key> {
  const { facts, pkcs8, spki } = (await loaded(import('./formats/spki'))).readPrivateKey(kind, der, use);
  const half = spki ?? (await derivePublicHalf(facts, pkcs8));
  return Object.freeze({ ...facts, role: 'private', spki: half, handle: new Handle('pkcs8', pkcs8) });
}

export async function readCertificate(given: Uint8Array, use?: KeyUse): Promise<Certificate> {
  const [{ readX509 }, { formatName }] = await loaded(
    Promise.all([import('./x509/certificate'), import('./x509/names')]),
  );
  const der = new Uint8Array(given);
  const fields = readX509(der);
  const shown = {
    der,
    pem: toPem('CERTIFICATE', der),
    subject: formatName(fields.subject),
    issuer: formatName(fields.issuer),
    serialNumber: fields.serialNumber.toString(),
    fingerprint: await fingerprintOf(der),
    publicKey: await readPublicKey('PUBLIC KEY', fields.spki, use),
  };
  return frozenCertificate(shown, fields.notBefore, fields.notAfter);
}

export function exportKey({ handle }: Key): KeyBytes | undefined {
  return handle instanceof Handle ? handle.content() : undefined;
}
