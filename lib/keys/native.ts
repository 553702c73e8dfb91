// Keys and certificates through node:crypto. native.web.ts does the same everywhere else.

import { Buffer } from 'node:buffer';
import { createPrivateKey, createPublicKey, createSecretKey, type KeyObject, X509Certificate } from 'node:crypto';
import { types } from 'node:util';
import { CURVES } from '../algorithms/curves';
import { isPostQuantum, type KeyUse, rawKeyType } from '../algorithms/key-types';
import { XmlSealError } from '../errors';
import { IS_BUN, IS_DENO } from '../runtime/host';
import { quietly } from '../runtime/quietly';
import type { Awaitable } from '../runtime/types';
import type { PrivateKeyKind, PublicKeyKind } from './formats/shape';
import { toPem } from './formats/text';
import {
  type Certificate,
  curveFacts,
  frozenCertificate,
  frozenKey,
  type Key,
  type KeyBytes,
  type KeyFacts,
  rawKeyFacts,
  unsuitableKey,
} from './key';
import type * as Portable from './native.web';

/** More than any key that OpenSSL verifies with. The details of a huge RSA exponent take quadratic time. */
const MAX_SPKI_LENGTH = 4096;

const view = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** One character for each byte. */
export const binaryText = (bytes: Uint8Array): string => view(bytes).toString('latin1');

function factsOf({ asymmetricKeyType: type, asymmetricKeyDetails: details = {} }: KeyObject, use?: KeyUse): KeyFacts {
  const { modulusLength: bits = 0, divisorLength = 0, namedCurve } = details;
  if (type === 'rsa') return { type, bits };
  if (type === 'rsa-pss') return { type: 'rsa', bits, pssOnly: true };
  if (type === 'dsa') return { type, bits, orderLength: Math.ceil(divisorLength / 8) };
  const raw = type && rawKeyType(type, use);
  if (raw) return rawKeyFacts(raw);
  const curve = CURVES.find((row) => row.opensslName === namedCurve);
  if (curve) return curveFacts(curve);
  throw unsuitableKey(namedCurve ? `the curve ${namedCurve}` : type ? `the type ${type}` : 'an unknown type');
}

function describe(handle: KeyObject, use?: KeyUse): Key {
  const role = handle.type;
  if (role === 'secret')
    return Object.freeze({ type: 'secret', role, bits: 8 * (handle.symmetricKeySize ?? 0), handle });
  const spki = (role === 'public' ? handle : createPublicKey(handle)).export({ format: 'der', type: 'spki' });
  if (spki.length > MAX_SPKI_LENGTH) throw unsuitableKey('this size');
  // Node aborts the process when asked for the details of an EC key that it cannot export. Exporting only throws.
  if (role === 'private' && handle.asymmetricKeyType === 'ec') handle.export({ format: 'der', type: 'pkcs8' });
  return frozenKey({ ...factsOf(handle, use), role, handle }, spki);
}

let portable: typeof Portable | undefined;

/**
 * Node before 24.8 cannot read post-quantum keys, nor Deno and Bun keys on every curve. Those stay bytes, as they do on
 * the web. Any other key that Node refuses stays refused.
 */
function orPortable<T extends Key | Certificate>(
  read: () => T,
  readPortably: (reader: typeof Portable) => Promise<T>,
): Awaitable<T> {
  try {
    return read();
  } catch (error) {
    const reading = import('./native.web').then((reader) => readPortably((portable = reader)));
    if ((IS_DENO || IS_BUN) && !(error instanceof XmlSealError)) return reading;
    return reading
      .catch(() => undefined)
      .then((result) => {
        const found: Key | Certificate | undefined = result;
        if (found && isPostQuantum(('publicKey' in found ? found.publicKey : found).type)) return result as T;
        throw error;
      });
  }
}

/** The key in one of the platform's own key objects, other than a CryptoKey. */
export function readKeyObject(input: object, use?: KeyUse): Key | undefined {
  return types.isKeyObject(input) ? describe(input, use) : undefined;
}

export function readSecretKey(secret: Uint8Array): Key {
  return describe(createSecretKey(secret));
}

export function readPublicKey(kind: PublicKeyKind, der: Uint8Array, use?: KeyUse): Awaitable<Key> {
  const type = kind === 'PUBLIC KEY' ? 'spki' : 'pkcs1';
  return orPortable(
    () => describe(createPublicKey({ key: view(der), format: 'der', type }), use),
    (reader) => reader.readPublicKey(kind, der, use),
  );
}

export function readPrivateKey(kind: PrivateKeyKind, der: Uint8Array, use?: KeyUse): Awaitable<Key> {
  return orPortable(
    () => describe(createPrivateKey(toPem(kind, der)), use),
    (reader) => reader.readPrivateKey(kind, der, use),
  );
}

/** Undefined if the platform cannot, for a wrong passphrase or a cipher or key type that it lacks. */
export function readEncryptedKey(pem: string, passphrase: string, use?: KeyUse): Key | undefined {
  return quietly(() => describe(createPrivateKey({ key: pem, passphrase }), use));
}

export function readCertificate(der: Uint8Array, use?: KeyUse): Awaitable<Certificate> {
  return orPortable(
    () => describeCertificate(der, use),
    (reader) => reader.readCertificate(der, use),
  );
}

/** OpenSSL writes a time as "Jan  1 00:00:00 49 GMT", in which Date would take the year for 2049. */
function readTime(text: string): number {
  const [, dayAndTime, year, zone] = /^(.+) (\d+) (\S+)$/.exec(text) ?? [];
  const time = new Date(`${dayAndTime} 2000 ${zone}`).setUTCFullYear(Number(year));
  if (Number.isNaN(time)) throw new Error('a time is malformed');
  return time;
}

function describeCertificate(der: Uint8Array, use?: KeyUse): Certificate {
  // As PEM, since node:crypto would take any PEM that is embedded in the DER for the certificate.
  const x509 = new X509Certificate(toPem('CERTIFICATE', der));
  const name = (lines = ''): string => lines.split('\n').reverse().join(',').replaceAll(' + ', '+');
  const fields = {
    der: x509.raw,
    pem: x509.toString(),
    subject: name(x509.subject),
    issuer: name(x509.issuer),
    serialNumber: x509.serialNumber.replace(/\w+/, (hex) => BigInt(`0x${hex}`).toString()),
    fingerprint: x509.fingerprint256,
    publicKey: describe(x509.publicKey, use),
  };
  return frozenCertificate(fields, readTime(x509.validFrom), readTime(x509.validTo));
}

/** Undefined for a key that is held elsewhere. */
export function exportKey(key: Key): KeyBytes | undefined {
  const { handle } = key;
  if (!types.isKeyObject(handle)) return portable?.exportKey(key);
  if (handle.type === 'secret') return { format: 'raw', bytes: new Uint8Array(handle.export()) };
  const format = handle.type === 'private' ? 'pkcs8' : 'spki';
  return { format, bytes: new Uint8Array(handle.export({ format: 'der', type: format })) };
}
