// XML Encryption §4.3: the content key of one call, and the KeyInfo that leads each receiver to it.

import { hashForCurve } from '../../algorithms/curves';
import { DIGESTS } from '../../algorithms/digests';
import type { EncryptionAlgorithm, KeyAgreement, SymmetricCipher } from '../../algorithms/encryption';
import { agreeWith, encryptWith, type ProvidedKey } from '../../engine/encryption';
import { capacityOf, randomBytes } from '../../engine/rsa-padding';
import type { Signer } from '../../engine/signer';
import { checkAborted, invalidArgument, option, words, XmlSealError } from '../../errors';
import { KEY_INFO_OPTIONS, type KeyInfoOptions, writeKeyInfo } from '../../keyinfo/write';
import { describeKey, type Key, type PublicKey } from '../../keys/key';
import { readSecretKey } from '../../keys/native';
import { checkOptionNames } from '../../options';
import { digest, utf8Bytes } from '../../runtime/platform';
import { encipher } from '../cipher';
import { agreementFor, hasLength, importPublicKey, importSecretKey, passwordBytes, readEach } from '../keys';
import { writeCipherData } from '../syntax/cipher-data';
import {
  type CipherMethod,
  ds,
  type TransportMethod,
  writeEncryptionMethod,
  xenc,
  xenc11,
} from '../syntax/encryption-method';
import { deriveKey, writeConcatKdf, writePbkdf2 } from '../syntax/key-derivation';
import { aesFor, CONTENT_CIPHERS, KEY_ALGORITHMS, requireAlgorithm, transportFor } from './algorithms';
import { ephemeralKey } from './ephemeral';
import type { SenderOptions } from './options';

/** As many as `keygen` protects a private key with. */
const PBKDF2_ITERATIONS = 600_000;
const SALT_LENGTH = 16;

/** A symmetric key, and the content of the KeyInfo from which a receiver gets it. */
interface SharedKey extends ProvidedKey {
  readonly keyInfo: string;
}

export interface ContentKey extends SharedKey {
  readonly cipher: SymmetricCipher;
}

const keyInfoOf = (content: string): string => content && ds.element('KeyInfo', {}, content);

/** The content of a KeyInfo that names a key. */
async function describe({ key, certificate }: PublicKey, options: KeyInfoOptions | false | undefined): Promise<string> {
  const holder = { publicKey: key, certificates: certificate ? [certificate] : [] };
  return (await writeKeyInfo(ds, holder as unknown as Signer, options)).replace(/^<[^>]*>|<[^>]*>$/g, '');
}

function writeEncryptedKey(method: CipherMethod | TransportMethod, keyInfo: string, ciphertext: Uint8Array): string {
  return xenc.element(
    'EncryptedKey',
    {},
    writeEncryptionMethod(method) + keyInfoOf(keyInfo) + writeCipherData(ciphertext),
  );
}

async function fromSecret(
  secret: ProvidedKey,
  { name, keyLength }: SymmetricCipher,
  options: SenderOptions,
): Promise<SharedKey> {
  if (hasLength(secret.key, keyLength))
    return { ...secret, keyInfo: await describe(secret, options.keyInfo && { keyName: options.keyInfo.keyName }) };
  const message = words`${name} needs a key of ${keyLength} bytes, and ${option('secretKey')} has ${secret.key.bits / 8}.`;
  throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
}

async function fromPassword(password: Uint8Array, { keyLength }: SymmetricCipher): Promise<SharedKey> {
  const { derivation, markup } = writePbkdf2(DIGESTS.sha256, randomBytes(SALT_LENGTH), PBKDF2_ITERATIONS, keyLength);
  return {
    key: readSecretKey(await deriveKey(derivation, password, keyLength)),
    keyInfo: xenc11.element('DerivedKey', xenc11.declaration, markup),
  };
}

/** XML Encryption 1.1 §5.6.4. The derived key is bound to the key wrap and to both public keys. */
async function fromAgreement(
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
  const originator = xenc.element(
    'OriginatorKeyInfo',
    {},
    await describe({ key: own }, { keyValue: key.curve ? true : 'der' }),
  );
  // Receivers expect RecipientKeyInfo to hold something, so a key with no certificate is given by its value.
  const name =
    (await describe(recipient, options.keyInfo)) || (await describe({ key }, { keyValue: key.curve ? true : 'der' }));
  const content = markup + originator + xenc.element('RecipientKeyInfo', {}, name);
  return {
    key: readSecretKey(await deriveKey(derivation, secret, wrap.keyLength)),
    keyInfo: xenc.element('AgreementMethod', { Algorithm: agreement.uri }, content),
  };
}

async function wrapped(
  contentKey: Uint8Array,
  wrap: SymmetricCipher,
  shared: SharedKey,
  { signal }: SenderOptions,
): Promise<string> {
  const { method, ciphertext } = await encipher(wrap, shared, contentKey, signal);
  return writeEncryptedKey(method, shared.keyInfo, ciphertext);
}

async function forRecipient(
  contentKey: Uint8Array,
  recipient: PublicKey,
  chosen: EncryptionAlgorithm | undefined,
  options: SenderOptions,
): Promise<string> {
  const { key } = recipient;
  const agreement = agreementFor(key);
  if (agreement)
    return wrapped(
      contentKey,
      wrapOf(chosen),
      await fromAgreement(agreement, recipient, wrapOf(chosen), options),
      options,
    );
  const algorithm = transportFor(key, chosen?.kind === 'key-transport' ? chosen : undefined, options.oaep);
  if (capacityOf(algorithm, Math.ceil(key.bits / 8)) < contentKey.length) {
    throw new XmlSealError(
      'ERR_KEY_UNSUITABLE',
      `An ${describeKey(key)} key is too short for ${algorithm.name} with this hash. Ask for a longer key.`,
    );
  }
  const ciphertext = await encryptWith(algorithm, recipient, contentKey, { signal: options.signal });
  return writeEncryptedKey({ algorithm }, await describe(recipient, options.keyInfo), ciphertext);
}

const wrapOf = (chosen: EncryptionAlgorithm | undefined, key?: Key): SymmetricCipher =>
  chosen?.kind === 'cipher' ? chosen : aesFor('kw', key);

/** A key algorithm that applied to nobody would be dropped without a word. */
function checkApplies(chosen: EncryptionAlgorithm, recipients: readonly PublicKey[], hasSharedKey: boolean): void {
  const appliesTo = ({ key }: PublicKey): boolean =>
    chosen.kind === 'key-transport'
      ? key.type === 'rsa'
      : chosen.kind === 'cipher'
        ? key.type !== 'rsa'
        : agreementFor(key) !== undefined;
  if (recipients.some(appliesTo) || (chosen.kind === 'cipher' && hasSharedKey)) return;
  throw new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    words`${option('keyAlgorithm')} is ${chosen.name}, which fits none of the keys. Leave it out to get one that does.`,
  );
}

/** @param mode - that of the default cipher */
export async function createContentKey(options: SenderOptions, mode: 'gcm' | 'cbc' = 'gcm'): Promise<ContentKey> {
  checkOptionNames(options.keyInfo, KEY_INFO_OPTIONS, 'keyInfo');
  const named =
    options.algorithm === undefined ? undefined : requireAlgorithm(CONTENT_CIPHERS, options.algorithm, 'The cipher');
  const chosen =
    options.keyAlgorithm === undefined
      ? undefined
      : requireAlgorithm(KEY_ALGORITHMS, options.keyAlgorithm, 'The key algorithm');
  const recipients = await readEach('recipients', options.recipients, (input) => importPublicKey(input));
  const [secret, password] = [await importSecretKey(options.secretKey), passwordBytes(options.password)];
  if (recipients.length === 0 && !secret && !password) {
    const message = words`Encrypting needs a certificate or public key in ${option('recipients')}, or else ${option('secretKey')} or ${option('password')}.`;
    throw new XmlSealError('ERR_KEY_REQUIRED', message);
  }
  if (chosen) checkApplies(chosen, recipients, Boolean(secret ?? password));
  if (options.keyInfo && 'id' in options.keyInfo) throw invalidArgument('keyInfo.id does not apply to encryption.');

  // One shared key alone needs no second key.
  const isDirect = recipients.length === 0 && !chosen && !(secret && password);
  const cipher = named ?? aesFor(mode, isDirect ? secret?.key : undefined);
  if (isDirect)
    return {
      ...(await (secret ? fromSecret(secret, cipher, options) : fromPassword(password as Uint8Array, cipher))),
      cipher,
    };

  const bytes = randomBytes(cipher.keyLength);
  if (cipher.cipher === 'tripledes') setOddParity(bytes);
  let keyInfo = '';
  for (const recipient of recipients) keyInfo += await forRecipient(bytes, recipient, chosen, options);
  if (secret)
    keyInfo += await wrapped(
      bytes,
      wrapOf(chosen, secret.key),
      await fromSecret(secret, wrapOf(chosen, secret.key), options),
      options,
    );
  if (password) keyInfo += await wrapped(bytes, wrapOf(chosen), await fromPassword(password, wrapOf(chosen)), options);
  const key = readSecretKey(bytes);
  bytes.fill(0);
  return { key, keyInfo, cipher };
}

/** RFC 3217 §3.1: receivers may check the parity bits of a Triple DES key. */
function setOddParity(key: Uint8Array): void {
  key.forEach((byte, index) => {
    let parity = byte ^ (byte >> 4);
    parity ^= parity >> 2;
    key[index] ^= ~(parity ^ (parity >> 1)) & 1;
  });
}

/** Encrypts, and writes the EncryptedData. */
export async function writeEncryptedData(
  contentKey: ContentKey,
  plaintext: Uint8Array,
  type: string | undefined,
  signal: AbortSignal | undefined,
): Promise<string> {
  checkAborted(signal);
  const { method, ciphertext } = await encipher(contentKey.cipher, contentKey, plaintext, signal);
  const keyInfo = contentKey.keyInfo && ds.element('KeyInfo', ds.declaration, contentKey.keyInfo);
  return xenc.element(
    'EncryptedData',
    { ...xenc.declaration, Type: type },
    writeEncryptionMethod(method) + keyInfo + writeCipherData(ciphertext),
  );
}
