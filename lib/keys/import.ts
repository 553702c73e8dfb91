import { createPrivateKey, createPublicKey, createSecretKey, KeyObject, X509Certificate } from 'node:crypto';
import type { JsonWebKey as NodeJwk } from 'node:crypto';
import { types } from 'node:util';
import { CURVES } from '../algorithms/curves';
import { XmlSealError } from '../errors';
import { fromBase64 } from '../runtime/base64';
import { asBytes, latin1Text } from '../runtime/bytes';
import { utf8Bytes } from '../runtime/platform';
import type { Certificate, Key } from './key';

/** A key or certificate: PEM (string or bytes), DER, bare base64, JWK, KeyObject or CryptoKey. */
export type KeyInput = string | Uint8Array | ArrayBuffer | JsonWebKey | CryptoKey | object;

/** A public key, with the certificate that it came in. */
export interface PublicKey {
  readonly key: Key;
  readonly certificate?: Certificate;
}

const CACHE_SIZE = 256;
const cache = new Map<string, readonly PublicKey[]>();

function firstThatLoads<T>(what: string, attempts: (() => T)[]): T {
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch (error) {
      if (error instanceof XmlSealError) throw error;
    }
  }
  throw new XmlSealError('ERR_KEY_INVALID', `This is not ${what} in a known form. Give PEM, DER, base64 or JWK.`);
}

function textOf(input: KeyInput): string | undefined {
  const bytes = asBytes(input);
  return bytes ? latin1Text(bytes) : typeof input === 'string' ? input : undefined;
}

const derOf = (text: string): Buffer => Buffer.from(fromBase64(text) ?? Buffer.from(text, 'latin1'));
const blocksOf = (text: string): string[] => text.match(/-----BEGIN [^-]+-----[^]*?-----END [^-]+-----/g) ?? [];

function keyObjectOf(input: KeyInput): KeyObject | undefined {
  return types.isKeyObject(input) ? input : types.isCryptoKey(input) ? KeyObject.from(input) : undefined;
}

function describe(handle: KeyObject): Key {
  const { asymmetricKeyType: type, asymmetricKeyDetails: details = {}, type: role } = handle;
  if (role === 'secret') return { type: 'hmac', role, bits: 8 * (handle.symmetricKeySize ?? 0), handle };
  const spki = (role === 'public' ? handle : createPublicKey(handle)).export({ format: 'der', type: 'spki' });
  const { modulusLength: bits = 0, divisorLength = 0, namedCurve } = details;
  const curve = CURVES.find((row) => row.opensslName === namedCurve);
  if (curve) return { type: 'ec', role, bits: curve.bits, orderLength: Math.ceil(curve.bits / 8), curve, spki, handle };
  if (type === 'rsa' || type === 'rsa-pss') return { type: 'rsa', role, bits, spki, handle };
  if (type === 'dsa') return { type, role, bits, orderLength: Math.ceil(divisorLength / 8), spki, handle };
  if (type === 'ed25519' || type === 'ed448') return { type, role, bits: type === 'ed448' ? 456 : 256, spki, handle };
  throw new XmlSealError('ERR_KEY_UNSUITABLE', `A ${namedCurve ?? type} key cannot be used for XML signatures.`);
}

function readCertificate(source: string | Buffer): Certificate {
  const x509 = new X509Certificate(source);
  const name = (lines = ''): string => lines.split('\n').reverse().join(',').replaceAll(' + ', '+');
  return Object.freeze({
    der: x509.raw,
    pem: x509.toString(),
    subject: name(x509.subject),
    issuer: name(x509.issuer),
    serialNumber: x509.serialNumber.replace(/\w+/, (hex) => BigInt(`0x${hex}`).toString()),
    notBefore: new Date(x509.validFrom),
    notAfter: new Date(x509.validTo),
    fingerprint: x509.fingerprint256,
    publicKey: describe(x509.publicKey),
  });
}

export async function importCertificates(input: KeyInput): Promise<Certificate[]> {
  const certificates = (await importPublicKeys(input)).flatMap(({ certificate }) => certificate ?? []);
  if (certificates.length > 0) return certificates;
  throw new XmlSealError('ERR_KEY_INVALID', 'This is a key, but an X.509 certificate is needed here.');
}

/** The public keys in `input`: several if it is a PEM bundle. */
export async function importPublicKeys(input: KeyInput): Promise<readonly PublicKey[]> {
  const text = input instanceof X509Certificate ? input.toString() : textOf(input);
  if (text === undefined) {
    const load = (): KeyObject => keyObjectOf(input) ?? createPublicKey({ key: input as NodeJwk, format: 'jwk' });
    return [{ key: firstThatLoads('a public key', [() => describe(load())]) }];
  }
  let keys = cache.get(text);
  if (keys) return keys;
  const blocks = blocksOf(text);
  keys = (blocks.length > 0 ? blocks : [derOf(text)]).map(readPublicKey);
  if (cache.size >= CACHE_SIZE) cache.clear();
  cache.set(text, keys);
  return keys;
}

function readPublicKey(source: string | Buffer): PublicKey {
  const format = typeof source === 'string' ? 'pem' : 'der';
  return firstThatLoads<PublicKey>('a public key or certificate', [
    () => {
      const certificate = readCertificate(source);
      return { key: certificate.publicKey, certificate };
    },
    () => ({ key: describe(createPublicKey({ key: source, format, type: 'spki' })) }),
    () => ({ key: describe(createPublicKey({ key: source, format, type: 'pkcs1' })) }),
  ]);
}

export async function importPrivateKey(input: KeyInput, passphrase?: string): Promise<Key> {
  const text = textOf(input);
  if (text === undefined) {
    const load = (): KeyObject => keyObjectOf(input) ?? createPrivateKey({ key: input as NodeJwk, format: 'jwk' });
    return firstThatLoads('a private key', [() => describe(load())]);
  }
  const isPem = blocksOf(text).length > 0;
  const source = {
    key: isPem ? text : derOf(text),
    format: isPem ? 'pem' : 'der',
    passphrase: passphrase ?? '',
  } as const;
  const attempts = (['pkcs8', 'pkcs1', 'sec1'] as const).map(
    (type) => () => describe(createPrivateKey({ ...source, type })),
  );
  return firstThatLoads('a private key', [
    ...attempts,
    () => {
      if (!text.includes('ENCRYPTED')) throw new Error('not encrypted');
      throw new XmlSealError(
        'ERR_KEY_PASSPHRASE',
        'The private key is encrypted, and the passphrase is missing or wrong.',
      );
    },
  ]);
}

export async function importHmacKey(input: KeyInput): Promise<Key> {
  const secret = typeof input === 'string' ? utf8Bytes(input) : asBytes(input);
  const handle = secret ? createSecretKey(secret) : keyObjectOf(input);
  // A public key is known to all, so anyone could make an HMAC with it.
  if (handle?.type !== 'secret' || !handle.symmetricKeySize || textOf(input)?.includes('-----BEGIN ')) {
    throw new XmlSealError('ERR_KEY_UNSUITABLE', 'An HMAC key must be secret bytes: not empty, and not a PEM key.');
  }
  return describe(handle);
}
