// The flags that give keys for encrypting and decrypting, and the opening of those keys.

import { invalidArgument, XmlSealError } from '../../errors';
import type { KeyInput } from '../../keys/import';
import type { PublicKey } from '../../keys/key';
import type { ReceiverOptions } from '../../xmlenc/decrypt/options';
import { createDecryptionKey, importPublicKey } from '../../xmlenc/keys';
import type { Values } from '../command';
import { readInput } from '../files';
import { fromKeyFile } from '../key-file';
import { givenSecret, promptSecret } from '../secrets';
import { PIN_FLAGS } from './token';

export const SHARED_KEY_FLAGS = {
  'secret-key': { value: 'FILE', help: 'A shared key: every byte of the file, or a pkcs11: URI' },
  password: { help: 'Use a password, from XMLSEAL_PASSWORD or a prompt' },
  'password-file': { value: 'FILE', help: 'Use the password in this file' },
  'passphrase-file': { value: 'FILE', help: "A key file's passphrase. Otherwise XMLSEAL_PASSPHRASE, or a prompt" },
  ...PIN_FLAGS,
} as const;

type SharedKeyValues = Values<typeof SHARED_KEY_FLAGS>;

export const isTokenUri = (name: string): boolean => /^pkcs11:/i.test(name);

/** @param isNew - whether a typed password must be typed twice */
async function passwordOf(
  { password: isWanted, 'password-file': file }: SharedKeyValues,
  isNew: boolean,
): Promise<string | undefined> {
  if (!isWanted && file === undefined) return undefined;
  const given = await givenSecret(file, 'XMLSEAL_PASSWORD');
  const password = given ?? (await promptSecret('Password'));
  if (!password)
    throw new XmlSealError(
      'ERR_KEY_REQUIRED',
      'The password is missing or empty. Set XMLSEAL_PASSWORD, or use --password-file.',
    );
  if (isNew && given === undefined && password !== (await promptSecret('The same again')))
    throw invalidArgument('The two passwords differ.');
  return password;
}

/**
 * Opens private keys, the shared key and the password for `work`, and closes any token afterwards.
 *
 * @param keyNames - files and pkcs11: URIs. Undefined when encrypting.
 */
export async function withDecryptionKeys<T>(
  keyNames: readonly string[] | undefined,
  values: SharedKeyValues,
  work: (options: Pick<ReceiverOptions, 'secretKey' | 'password'> & { keys: KeyInput[] }) => Promise<T>,
): Promise<T> {
  const opened: { close(): Promise<void> }[] = [];
  async function fromToken(uri: string): Promise<KeyInput> {
    const { keyFromToken } = await import('../token-key');
    const found = await keyFromToken(uri, values['pin-file'], { allowFinalTry: values['allow-final-try'] });
    opened.push(found);
    return found.key;
  }
  try {
    const keys = [];
    for (const name of keyNames ?? []) {
      const read = (bytes: Uint8Array, passphrase?: string): Promise<object> =>
        createDecryptionKey(bytes, { passphrase });
      keys.push(await (isTokenUri(name) ? fromToken(name) : fromKeyFile(name, values['passphrase-file'], read)));
    }
    const secret = values['secret-key'];
    const secretKey =
      secret === undefined ? undefined : await (isTokenUri(secret) ? fromToken(secret) : readInput(secret));
    return await work({ keys, secretKey, password: await passwordOf(values, keyNames === undefined) });
  } finally {
    for (const token of opened) await token.close();
  }
}

/** The certificate in each file, or else its public key. */
export async function publicKeysFromFiles(
  files: readonly string[] | undefined,
  values: SharedKeyValues,
): Promise<PublicKey[]> {
  const keys = [];
  for (const file of files ?? []) keys.push(await fromKeyFile(file, values['passphrase-file'], importPublicKey));
  return keys;
}

export const asKeyInput = ({ key, certificate }: PublicKey): KeyInput => certificate ?? (key.spki as Uint8Array);
