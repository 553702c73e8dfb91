// Turns what a caller gives as keys for encrypting and decrypting into ours.

import { KEY_AGREEMENTS, type KeyAgreement, type SymmetricCipher } from '../algorithms/encryption';
import type { ProvidedKey } from '../engine/encryption';
import { checkOptionsObject, leafOf } from '../engine/key-input';
import { invalidArgument, option, type Wording, words, XmlSealError } from '../errors';
import { certificateOf } from '../keys/chain';
import type { Contents } from '../keys/contents';
import { contentsOf, inOption, type KeyInput, lacking } from '../keys/import';
import { type Certificate, describeKey, type Key, type PublicKey, unsuitableKind } from '../keys/key';
import { readPublicKey, readSecretKey } from '../keys/native';
import { checkOptionNames } from '../options';
import { heldKey } from '../providers/held-key';
import { asBytes } from '../runtime/bytes';
import { utf8Bytes } from '../runtime/platform';

/** A private key, with its certificate if that came with it. */
export interface PrivateKey extends ProvidedKey {
  readonly certificate?: Certificate;
}

export const agreementFor = ({ type }: Key): KeyAgreement | undefined =>
  KEY_AGREEMENTS.find(({ keyType }) => keyType === type);

function unsuitable(what: string): XmlSealError {
  return new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    `A key of ${what} cannot be used for XML Encryption. Use RSA, EC, X25519 or X448.`,
  );
}

function checkType<T extends { readonly key: Key }>(found: T): T {
  const { key } = found;
  if (key.role === 'secret') {
    throw new XmlSealError('ERR_KEY_UNSUITABLE', words`This is a secret key. Pass it as ${option('secretKey')}.`);
  }
  if (key.pssOnly) throw unsuitable('the type RSASSA-PSS');
  if (key.type !== 'rsa' && !agreementFor(key)) throw unsuitable(`the type ${describeKey(key)}`);
  return found;
}

/** Runs `read`, and words its refusal of a kind of key for encryption. */
async function forEncryption<T>(read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    const kind = unsuitableKind(error);
    throw kind === undefined ? error : unsuitable(kind);
  }
}

/** Reads an option that holds one key or a list of them, and says in an error which was at fault. */
export async function readEach<Input, T>(
  name: string,
  given: Input | readonly Input[] | undefined,
  read: (input: Input) => Promise<T>,
): Promise<T[]> {
  const inputs = (given === undefined ? [] : Array.isArray(given) ? given : [given]) as readonly Input[];
  const found = [];
  for (const [index, input] of inputs.entries()) {
    try {
      found.push(await read(input));
    } catch (error) {
      throw inOption(error, option(name, inputs.length > 1 ? `${name}[${index}]` : name));
    }
  }
  return found;
}

const open = async (input: KeyInput, passphrase?: string): Promise<Contents> => contentsOf(input, passphrase, 'enc');

/** What each result of `createDecryptionKey` stands for. */
const LOADED = new WeakMap<object, PrivateKey[]>();

/**
 * Reads a private key once, for any number of calls to {@link decrypt}. Reading a key file takes longer than using it.
 *
 * @example
 * ```ts
 * const key = await createDecryptionKey(pkcs12, { passphrase });
 * const plain = await decrypt(encrypted, { keys: [key] });
 * ```
 */
export async function createDecryptionKey(
  privateKey: KeyInput,
  options: { readonly passphrase?: string } = {},
): Promise<object> {
  checkOptionsObject(options, 'createDecryptionKey', '{ passphrase }');
  checkOptionNames(options, { passphrase: 'guarded' });
  const face = Object.freeze({});
  LOADED.set(face, await importPrivateKeys(privateKey, options.passphrase));
  return face;
}

/** Every private key in `input`. */
export function importPrivateKeys(input: KeyInput, passphrase?: string): Promise<PrivateKey[]> {
  return forEncryption(async () => {
    const loaded = LOADED.get(input as object);
    if (loaded) return loaded;
    const held = heldKey(input);
    if (held && held.key.role !== 'public')
      return [checkType({ key: held.key, provider: held.provider, certificate: held.certificates[0] })];
    if (held)
      throw new XmlSealError('ERR_KEY_UNSUITABLE', 'This is a public key. Give the private key to decrypt with.');
    const contents = await open(input, passphrase);
    const { privateKeys, certificates, fault } = contents;
    if (privateKeys.length === 0 || fault?.code === 'ERR_KEY_PASSPHRASE')
      throw lacking(contents, 'the private key to decrypt with');
    // A key store may hold keys for signing too.
    const usable = privateKeys.filter((key) => key.type === 'rsa' || agreementFor(key));
    const keys = usable.length > 0 ? usable : privateKeys;
    return Promise.all(
      keys.map(async (key) => checkType({ key, certificate: await certificateOf(key, certificates) })),
    );
  });
}

/** The public key in `input`: of a chain, the leaf's. */
export function importPublicKey(input: KeyInput, passphrase?: string): Promise<PublicKey> {
  return forEncryption(async () => {
    const held = heldKey(input);
    if (!held) {
      const contents = await open(input, passphrase);
      if (contents.publicKeys.length === 0) throw lacking(contents, 'a certificate or a public key');
      const leaf = checkType(await leafOf(contents.publicKeys));
      if (leaf.key.role === 'public') return leaf;
    }
    const certificate = held && checkType(held).certificates[0];
    const spki = held?.key.spki ?? certificate?.publicKey.spki;
    if (spki) return { key: await readPublicKey('PUBLIC KEY', spki, 'enc'), certificate };
    throw new XmlSealError('ERR_KEY_UNSUITABLE', 'This key does not show its public half. Give its certificate.');
  });
}

/** The option `secretKey`. */
export async function importSecretKey(input: KeyInput | undefined): Promise<ProvidedKey | undefined> {
  if (input === undefined) return undefined;
  if (typeof input === 'string') {
    throw invalidArgument(
      words`${option('secretKey')} must be the key's bytes, not text. Decode it, or pass a password as ${option('password')}.`,
    );
  }
  const held = heldKey(input);
  const bytes = asBytes(input);
  const key: Key | undefined =
    held?.key ?? (bytes ? readSecretKey(bytes) : (await forEncryption(() => open(input))).privateKeys[0]);
  if (key?.role === 'secret' && (held || key.bits > 0)) return { key, provider: held?.provider };
  const message = words`${option('secretKey')} must be a symmetric key: its bytes, a JWK, a KeyObject, a CryptoKey or a token's key.`;
  throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
}

/** The option `password`, as UTF-8. */
export function passwordBytes(password: string | Uint8Array | undefined): Uint8Array | undefined {
  if (password === undefined) return undefined;
  const bytes = typeof password === 'string' ? utf8Bytes(password) : asBytes(password);
  if (bytes?.length) return new Uint8Array(bytes);
  throw invalidArgument(words`${option('password')} must be a string or bytes, and not empty.`);
}

/** Why `secretKey` does not have the length that a cipher needs, if so. A token may hide the size of its key. */
export function wrongLength({ bits }: Key, { name, keyLength }: SymmetricCipher): XmlSealError | undefined {
  if (bits === 0 || bits === 8 * keyLength) return undefined;
  return new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    words`${name} needs a key of ${keyLength} bytes, and ${option('secretKey')} has ${bits / 8}.`,
  );
}

export const keyRequired = (message: Wording): XmlSealError => new XmlSealError('ERR_KEY_REQUIRED', message);
