// The caller's keys and policy.

import type { Digest } from '../../algorithms/digests';
import type { EncryptionAlgorithm } from '../../algorithms/encryption';
import type { ProvidedKey } from '../../engine/encryption';
import { option, reasonOf, words, XmlSealError } from '../../errors';
import type { Key } from '../../keys/key';
import type { Provider } from '../../providers/provider';
import { asBytes } from '../../runtime/bytes';
import {
  importPrivateKeys,
  importPublicKey,
  importSecretKey,
  keyRequired,
  passwordBytes,
  type PrivateKey,
  readEach,
} from '../keys';
import type { DecryptionKey, ReceiverOptions, RemoteDecryption } from './options';

export interface ReceiverKeys {
  readonly privateKeys: readonly PrivateKey[];
  readonly secretKey: ProvidedKey | undefined;
  readonly password: Uint8Array | undefined;
  readonly originators: readonly Key[];
}

/** A remote function stands for an RSA key whose size is unknown. */
function remoteKey(remote: RemoteDecryption): PrivateKey {
  const provider: Provider = {
    name: 'remote',
    supports: () => false,
    sign: () => new Uint8Array(0),
    verify: () => false,
    supportsEncryption: (algorithm) => algorithm.kind === 'key-transport' && algorithm.padding !== 'none',
    async decrypt(algorithm, _key, ciphertext, { signal }) {
      const oaep = algorithm.kind === 'key-transport' && algorithm.oaep;
      const parameters = oaep && { hash: oaep.digest.name, mgfHash: oaep.mgfDigest.name, label: oaep.label.slice() };
      try {
        const bytes = asBytes(
          await remote(new Uint8Array(ciphertext), { algorithm: algorithm.name, ...parameters, signal }),
        );
        // The result is wiped after use, and the function may keep its own.
        return bytes && new Uint8Array(bytes);
      } catch (cause) {
        // Not even an XmlSealError may reach the caller from here, since it may depend on the ciphertext.
        throw new Error(`The remote function failed: ${reasonOf(cause)}.`, { cause });
      }
    },
  };
  return { key: { type: 'rsa', role: 'private', bits: 0, handle: undefined }, provider };
}

export async function loadReceiverKeys({
  keys,
  passphrase,
  secretKey,
  password,
  originators,
}: ReceiverOptions): Promise<ReceiverKeys> {
  const read = async (input: DecryptionKey): Promise<PrivateKey[]> =>
    typeof input === 'function' ? [remoteKey(input as RemoteDecryption)] : importPrivateKeys(input, passphrase);
  return {
    privateKeys: (await readEach('keys', keys, read)).flat(),
    secretKey: await importSecretKey(secretKey),
    password: passwordBytes(password),
    originators: (await readEach('originators', originators, (input) => importPublicKey(input))).map(({ key }) => key),
  };
}

export function noPrivateKey(kind: string, { privateKeys }: ReceiverKeys): XmlSealError {
  const lead = `The data is encrypted for an ${kind} key`;
  if (privateKeys.length === 0) return keyRequired(words`${lead}. Pass the private key in ${option('keys')}.`);
  return new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    words`${lead}, and ${option('keys')} has none. Give the key that the sender encrypted for.`,
  );
}

/** Neither OAEP nor a key derivation relies on the resistance to collisions that SHA-1 has lost. */
export const isLegacyHash = ({ legacy, name }: Digest): boolean => legacy && name !== 'sha1';

export function legacyRefusal(what: string): XmlSealError {
  const advice = words`Ask the sender for AES-GCM with RSA-OAEP, or pass ${option('allowLegacy')}.`;
  return new XmlSealError(
    'ERR_LEGACY_ALGORITHM',
    words`The document uses ${what}, which is refused by default. ${advice}`,
  );
}

/**
 * The name of what needs `allowLegacy` in an algorithm, if anything does.
 *
 * @param isForKey - whether it is the method of an EncryptedKey
 */
export function legacyPartOf(algorithm: EncryptionAlgorithm, isForKey: boolean): string | undefined {
  if (algorithm.legacy) return algorithm.name;
  // Anyone can relabel a short EncryptedData as an EncryptedKey, and encrypt something under a guess at its plaintext.
  // Decryption then succeeds only if the guess is right. Without a tag, such a cipher needs allowCbc already.
  if (algorithm.kind === 'cipher')
    return isForKey && algorithm.tagLength > 0 ? `${algorithm.name} in place of a key wrap` : undefined;
  const digest = algorithm.kind === 'key-transport' ? algorithm.oaep?.digest : undefined;
  return digest && isLegacyHash(digest) ? `OAEP with ${digest.jcaName}` : undefined;
}

/** Why the receiver does not accept an algorithm, if it does not. `isSigned` says that a verified signature covers it. */
export function policyRefusal(
  algorithm: EncryptionAlgorithm,
  options: ReceiverOptions,
  { isForKey, isSigned }: { isForKey: boolean; isSigned: boolean },
): XmlSealError | undefined {
  const legacy = options.allowLegacy === true ? undefined : legacyPartOf(algorithm, isForKey);
  if (algorithm.kind !== 'cipher' || algorithm.authenticated || isSigned || options.allowCbc === true) {
    return legacy === undefined ? undefined : legacyRefusal(legacy);
  }
  const needed = legacy === undefined ? option('allowCbc') : words`${option('allowCbc')} and ${option('allowLegacy')}`;
  return new XmlSealError(
    'ERR_UNAUTHENTICATED_CIPHER',
    words`The document uses ${algorithm.name}, which cannot detect a changed ciphertext, and no verified signature covers it. Ask the sender for AES-GCM, or pass ${needed}.`,
  );
}
