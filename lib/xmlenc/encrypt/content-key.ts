// XML Encryption §4.3: the content key of one call, and the KeyInfo that leads each receiver to it.

import type { EncryptionAlgorithm, SymmetricCipher } from '../../algorithms/encryption';
import { encryptWith } from '../../engine/encryption';
import { capacityOf } from '../../engine/rsa-padding';
import { checkAborted, invalidArgument, option, words, XmlSealError } from '../../errors';
import { KEY_INFO_OPTIONS } from '../../keyinfo/write';
import { describeKey, type Key, type PublicKey } from '../../keys/key';
import { readSecretKey } from '../../keys/native';
import { checkOptionNames } from '../../options';
import { randomBytes } from '../../runtime/bytes';
import { encipher } from '../cipher';
import { agreementFor, importPublicKey, importSecretKey, keyRequired, passwordBytes, readEach } from '../keys';
import { writeCipherData } from '../syntax/cipher-data';
import { type CipherMethod, ds, type TransportMethod, writeEncryptionMethod, xenc } from '../syntax/encryption-method';
import { aesFor, CONTENT_CIPHERS, KEY_ALGORITHMS, requireAlgorithm, transportFor } from './algorithms';
import type { SenderOptions } from './options';
import { fromAgreement, fromPassword, fromSecret, nameKey, type SharedKey } from './shared-keys';

export interface ContentKey extends SharedKey {
  readonly cipher: SymmetricCipher;
}

function writeEncryptedKey(method: CipherMethod | TransportMethod, keyInfo: string, ciphertext: Uint8Array): string {
  return xenc.element(
    'EncryptedKey',
    {},
    writeEncryptionMethod(method) + (keyInfo && ds.element('KeyInfo', {}, keyInfo)) + writeCipherData(ciphertext),
  );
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
  if (agreement) {
    const wrap = wrapOf(chosen);
    return wrapped(contentKey, wrap, await fromAgreement(agreement, recipient, wrap, options), options);
  }
  const algorithm = transportFor(key, chosen?.kind === 'key-transport' ? chosen : undefined, options.oaep);
  if (capacityOf(algorithm, Math.ceil(key.bits / 8)) < contentKey.length) {
    throw new XmlSealError(
      'ERR_KEY_UNSUITABLE',
      `An ${describeKey(key)} key is too short for ${algorithm.name} with this hash. Ask for a longer key.`,
    );
  }
  const ciphertext = await encryptWith(algorithm, recipient, contentKey, { signal: options.signal });
  return writeEncryptedKey({ algorithm }, await nameKey(recipient, options.keyInfo), ciphertext);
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
    throw keyRequired(
      words`Encrypting needs a certificate or public key in ${option('recipients')}, or else ${option('secretKey')} or ${option('password')}.`,
    );
  }
  if (chosen) checkApplies(chosen, recipients, Boolean(secret ?? password));
  if (options.keyInfo && 'id' in options.keyInfo) throw invalidArgument('keyInfo.id does not apply to encryption.');

  // One shared key alone needs no second key, unless it can only wrap.
  const onlyWraps = secret?.key.cryptoKey?.algorithm.name === 'AES-KW';
  const isDirect = recipients.length === 0 && !chosen && !(secret && password) && !onlyWraps;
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
  if (secret) {
    const wrap = wrapOf(chosen, secret.key);
    keyInfo += await wrapped(bytes, wrap, await fromSecret(secret, wrap, options), options);
  }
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
