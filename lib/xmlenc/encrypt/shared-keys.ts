// The symmetric keys that a sender shares with a receiver: one that is given, or one from a password or an agreement.

import { hashForCurve } from '../../algorithms/curves';
import { DIGESTS } from '../../algorithms/digests';
import { isNistCurve, type KeyAgreement, type SymmetricCipher } from '../../algorithms/encryption';
import { agreeWith, type ProvidedKey } from '../../engine/encryption';
import { XmlSealError } from '../../errors';
import { writeKeyInfoContent } from '../../keyinfo/write';
import { edwardsPkcs8 } from '../../keys/formats/spki';
import { describeKey, type Key, type PublicKey } from '../../keys/key';
import { readPrivateKey, readSecretKey } from '../../keys/native';
import { randomBytes } from '../../runtime/bytes';
import { digest, utf8Bytes } from '../../runtime/platform';
import { wrongLength } from '../keys';
import { ds, xenc, xenc11 } from '../syntax/encryption-method';
import { deriveKey, writeConcatKdf, writePbkdf2 } from '../syntax/key-derivation';
import { generateEcKey } from './ephemeral';
import type { SenderOptions } from './options';

/** As many as `keygen` protects a private key with. */
const PBKDF2_ITERATIONS = 600_000;
const SALT_LENGTH = 16;

/** A symmetric key, and the content of the KeyInfo from which a receiver gets it. */
export interface SharedKey extends ProvidedKey {
  readonly keyInfo: string;
}

/** The content of a KeyInfo that names a key. */
export async function nameKey(
  { key, certificate }: PublicKey,
  options: SenderOptions['keyInfo'] = {},
): Promise<string> {
  return options === false
    ? ''
    : writeKeyInfoContent(ds, { publicKey: key, certificates: certificate ? [certificate] : [] }, options);
}

export async function fromSecret(
  secret: ProvidedKey,
  cipher: SymmetricCipher,
  { keyInfo }: SenderOptions,
): Promise<SharedKey> {
  const refusal = wrongLength(secret.key, cipher);
  if (refusal) throw refusal;
  return { ...secret, keyInfo: await nameKey(secret, keyInfo && { keyName: keyInfo.keyName, xml: keyInfo.xml }) };
}

export async function fromPassword(password: Uint8Array, { keyLength }: SymmetricCipher): Promise<SharedKey> {
  const { derivation, markup } = writePbkdf2(DIGESTS.sha256, randomBytes(SALT_LENGTH), PBKDF2_ITERATIONS, keyLength);
  const key = readSecretKey(await deriveKey(derivation, password, keyLength));
  return { key, keyInfo: xenc11.element('DerivedKey', xenc11.declaration, markup) };
}

/** A new private key on the curve of `recipient`, for one key agreement. */
async function ephemeralKey(recipient: Key): Promise<Key> {
  const { type, curve, bits } = recipient;
  if (curve && !isNistCurve(curve)) {
    const message = `Nothing can be encrypted for an ${describeKey(recipient)} key. Ask for a key on P-256, P-384 or P-521.`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
  }
  // RFC 7748 §6: any random bytes are an X25519 or X448 key.
  return readPrivateKey(
    'PRIVATE KEY',
    curve ? await generateEcKey(curve) : edwardsPkcs8(type, randomBytes(bits / 8)),
    'enc',
  );
}

/** XML Encryption 1.1 §5.6.4. The derived key is bound to the key wrap and to both public keys. */
export async function fromAgreement(
  agreement: KeyAgreement,
  recipient: PublicKey,
  wrap: SymmetricCipher,
  options: SenderOptions,
): Promise<SharedKey> {
  const { key } = recipient;
  const own = await ephemeralKey(key);
  const secret = await agreeWith(agreement, { key: own }, key, { signal: options.signal });
  if (!secret)
    throw new XmlSealError(
      'ERR_KEY_INVALID',
      `The recipient's ${describeKey(key)} key is not a valid point. Ask for it again.`,
    );
  const fingerprint = async ({ spki }: Key): Promise<Uint8Array> => digest('sha256', spki as Uint8Array);
  const fields = [utf8Bytes(wrap.uri), await fingerprint(own), await fingerprint(key)];
  const { derivation, markup } = writeConcatKdf(DIGESTS[key.curve ? hashForCurve(key.curve) : 'sha256'], fields);
  // xmlsec needs RecipientKeyInfo to hold something, and would take a KeyValue there for the key to decrypt with.
  const name = (await nameKey(recipient, options.keyInfo)) || (await nameKey({ key }, { keyName: 'recipient' }));
  const content =
    markup +
    xenc.element('OriginatorKeyInfo', {}, await nameKey({ key: own }, { keyValue: true })) +
    xenc.element('RecipientKeyInfo', {}, name);
  const wrappingKey = readSecretKey(await deriveKey(derivation, secret, wrap.keyLength));
  secret.fill(0);
  return { key: wrappingKey, keyInfo: xenc.element('AgreementMethod', { Algorithm: agreement.uri }, content) };
}
