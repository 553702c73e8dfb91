// Finds the form of a key file, and takes it apart into DER objects.

import type { KeyUse } from '../../algorithms/key-types';
import { reasonOf, XmlSealError } from '../../errors';
import { environmentFault, isEnvironmentFault, loaded } from '../environment';
import { binaryText } from '../native';
import { identify, Tag } from './shape';
import {
  asciiOf,
  type DerObject,
  fromHex,
  invalidKey,
  type LockedPem,
  looseBase64,
  readPem,
  unescapeText,
} from './text';

/** A file's form, as far as it can be told with no library. */
export type Source =
  | { readonly form: 'der'; readonly objects: readonly (DerObject | LockedPem)[] }
  | { readonly form: 'jwk' | 'xml'; readonly text: string };

/** What people give in place of a key, and what to do about it. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^\s*$/, 'The key is empty. Check the file or the variable that it comes from.'],
  [
    /^\xfe\xed\xfe\xed|^\xce\xce\xce\xce/,
    'This is a Java keystore (JKS). Convert it: keytool -importkeystore -srckeystore FILE -destkeystore keys.p12',
  ],
  [/BEGIN OPENSSH/, 'This is an OpenSSH key. Convert a copy of it: ssh-keygen -p -m PKCS8 -f COPY'],
  [/^(ssh|ecdsa)-[\w-]+ AAAA|BEGIN SSH2/, 'This is an SSH public key. Convert it: ssh-keygen -e -m PKCS8 -f FILE'],
  [/^pkcs11:/i, 'This is a PKCS#11 URI. Pass it to createTokenSigner or openToken, from xmlseal/pkcs11.'],
  [/^PuTTY-User-Key/, 'This is a PuTTY key. Export it from PuTTYgen as an OpenSSH key in PEM.'],
  [/^\s*\{/, 'This is JSON, but not a JWK: it has no "kty". Give the key itself.'],
  [/BEGIN PGP/, 'This is OpenPGP, which XML signatures do not use here. Give an X.509 certificate or a PKCS#8 key.'],
  [/BEGIN \w+ PARAMETERS/, 'These are only the parameters of a key. Give the key itself.'],
  [
    /^[^\n]{1,260}\.(pem|der|key|crt|cer|crl|pub|p12|pfx|p7b|p8|jwk|json|xml)$/i,
    'This looks like the name of a file. Read the file, and pass its content.',
  ],
  [/^0[\x81-\x83]|^\s*MI[GHI]/, 'This starts like a key or certificate, but is cut short or damaged. Copy it again.'],
];

function readDer(bytes: Uint8Array | undefined): Source | undefined {
  const objects = [];
  for (let object; bytes && (object = identify(bytes)); bytes = bytes.subarray(object.der.length)) objects.push(object);
  return objects.length > 0 ? { form: 'der', objects } : undefined;
}

function readText(given: string, mayBeWrapped: boolean): Source | undefined {
  const ascii = asciiOf(given).trim();
  if (ascii.startsWith('<')) return { form: 'xml', text: ascii };
  if (/"kty"\s*:/.test(ascii) && !ascii.includes('BEGIN ')) return { form: 'jwk', text: ascii };
  const text = unescapeText(ascii);
  const objects = readPem(text);
  if (objects) return { form: 'der', objects };
  const decoded = looseBase64(text);
  // Kubernetes secrets and CI variables hold a whole PEM file in base64.
  const unwrapped = (): Source | undefined => decoded && readText(binaryText(decoded), false);
  const source = readDer(decoded) ?? readDer(fromHex(text));
  if (source || !mayBeWrapped || !decoded || decoded[0] === Tag.Sequence) return source;
  return /BEGIN |"kty"|KeyValue>/.test(asciiOf(binaryText(decoded))) ? unwrapped() : undefined;
}

/** Undefined if it is in no known form. The objects do not share memory with `input`. */
export function findSource(input: string | Uint8Array): Source | undefined {
  if (typeof input === 'string') {
    const isBinary = /^0[^\u0100-\uffff]*$/.test(input);
    return readText(input, true) ?? readDer(isBinary ? Uint8Array.from(input, (c) => c.charCodeAt(0)) : undefined);
  }
  return (identify(input) && readDer(new Uint8Array(input))) ?? readText(binaryText(input), true);
}

/** The objects in a file of any form. */
export async function derObjectsOf(
  input: string | Uint8Array,
  use?: KeyUse,
): Promise<readonly (DerObject | LockedPem)[]> {
  const source = findSource(input);
  if (source?.form === 'der') return source.objects;
  if (source?.form === 'jwk') return (await loaded(import('./jwk'))).readJwkText(source.text, use);
  if (source?.form === 'xml') return (await loaded(import('./key-value'))).readKeyValueText(source.text);
  const text = typeof input === 'string' ? input : binaryText(input);
  if (/^0[^]{0,3}\ufffd/.test(text)) {
    throw invalidKey('This is a binary key file that was read as text. Read it as bytes, with no encoding.');
  }
  const mistake = MISTAKES.find(([pattern]) => pattern.test(text))?.[1];
  throw invalidKey(mistake ?? 'This is no key or certificate in a known form. Give PEM, DER, base64, PKCS#12 or JWK.');
}

/** Runs `read`, and turns the fault of a library or platform into ours. */
export async function orInvalid<T>(what: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof XmlSealError) throw error;
    if (isEnvironmentFault(error)) throw environmentFault(error);
    throw invalidKey(`${what} is damaged or of an unknown kind (${reasonOf(error)}). Export it again.`, error);
  }
}
