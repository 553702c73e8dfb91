// A public key is known to all, so anyone could make an HMAC with it. No form of one is taken as a secret.

import { option, words, XmlSealError } from '../errors';
import { findSource } from './formats/source';
import { asciiOf, unescapeText } from './formats/text';
import { binaryText } from './native';

/** The shortest public key that names its type, Ed25519's, has 44 bytes. */
const SHORTEST_KEY = 44;
const KEY_TEXT =
  /---\s?BEGIN[\s+]|KeyValue\b|X509Certificate|(ssh|ecdsa)-[\w-]{1,30} AAAA|kty["']?\s*:\s*["'](RSA|EC|OKP|AKP)/;

function isKeyFile(secret: string | Uint8Array): boolean {
  if (secret.length < SHORTEST_KEY) return false;
  const text = asciiOf(typeof secret === 'string' ? secret : binaryText(secret));
  if (KEY_TEXT.test(unescapeText(text))) return true;
  try {
    const source = findSource(secret);
    return source?.form === 'der' || (source !== undefined && KEY_TEXT.test(source.text));
  } catch {
    // Only a damaged PEM block throws.
    return true;
  }
}

export function notASecret(): XmlSealError {
  const advice = words`An HMAC key must be secret bytes. To verify with a public key or certificate, pass it in ${option('keys')}.`;
  return new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    words`This is a certificate or part of a key pair, not an HMAC key. ${advice}`,
  );
}

export function checkSecret<Secret extends string | Uint8Array>(secret: Secret): Secret {
  if (secret.length === 0) {
    throw new XmlSealError(
      'ERR_KEY_UNSUITABLE',
      'The HMAC key is empty. Check the file or variable that it comes from.',
    );
  }
  if (isKeyFile(secret)) throw notASecret();
  return secret;
}
