// Works out how the caller's keys could lead to the key of a ciphertext. It uses none of them.

import { KEY_AGREEMENTS, type KeyTransport, type SymmetricCipher } from '../../algorithms/encryption';
import { XMLENC } from '../../algorithms/uris';
import type { Context } from '../../dsig/context';
import { agreeWith, decryptKey, obstacleTo, orRandomKey } from '../../engine/encryption';
import { capacityOf, type UnwrappedKey } from '../../engine/rsa-padding';
import { option, unsupported, type Wording, words, XmlSealError } from '../../errors';
import { embeddedKeys } from '../../keyinfo/read';
import { describeKey, type Key } from '../../keys/key';
import { exportKey } from '../../keys/native';
import { limitError } from '../../limits';
import { decipher } from '../cipher';
import { agreementFor, hasLength } from '../keys';
import { findCipherData, readCiphertext } from '../syntax/cipher-data';
import { algorithmOf, keyInfoOf, malformed, optionalChild } from '../syntax/elements';
import {
  type CipherMethod,
  isCipherMethod,
  readEncryptionMethod,
  type TransportMethod,
} from '../syntax/encryption-method';
import { deriveKey, type KeyDerivation, readKeyDerivation } from '../syntax/key-derivation';
import { KeySources } from '../syntax/key-sources';
import { type Candidate, isTask, type KeyTasks, obtain, type ObtainedKey } from './candidates';
import { DecryptionFault } from './failure';
import { hintsIn } from './hints';
import type { ReceiverOptions } from './options';
import { isLegacyHash, legacyRefusal, policyRefusal, type ReceiverKeys } from './receiver';

/** What a planner needs of the call that it works for. */
export interface Call {
  readonly options: ReceiverOptions;
  readonly tasks: KeyTasks;
  keys(): Promise<ReceiverKeys>;
  /** Runs an operation with a key. If that fails in a way that may depend on the data, a random key is the result. */
  unwrapping(length: number, operation: () => Promise<UnwrappedKey>): Promise<ObtainedKey>;
}

/** Says whether a verified signature covers an EncryptedData or EncryptedKey whole. */
export type IsSigned = (element: number) => boolean;

/** An RSA value may lack this many leading zeros. */
const DROPPED_ZEROS = 3;
/** More than any key takes, under RSA or a cipher. */
const MAX_ENCRYPTED_KEY = 4096;

const keyRequired = (message: Wording): XmlSealError => new XmlSealError('ERR_KEY_REQUIRED', message);

function noPrivateKey(kind: string, { privateKeys }: ReceiverKeys): XmlSealError {
  const lead = `The data is encrypted for ${kind} key`;
  if (privateKeys.length === 0) return keyRequired(words`${lead}. Pass the private key in ${option('keys')}.`);
  return new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    words`${lead}, and ${option('keys')} has none. Give the key that the sender encrypted for.`,
  );
}

export class Planner {
  private readonly sources: KeySources;
  private readonly known = new Map<string, Promise<readonly Candidate[]>>();

  constructor(
    private readonly call: Call,
    private readonly context: Context,
    private readonly isSigned: IsSigned,
  ) {
    this.sources = new KeySources(context);
  }

  /** The method of an EncryptedData or EncryptedKey, and why it is not accepted or not available, if so. */
  readMethod(element: number): { method: CipherMethod | TransportMethod; refusal: XmlSealError | undefined } {
    const { tree } = this.context;
    const method = readEncryptionMethod(tree, element);
    // A signature over a CipherReference does not cover the ciphertext that it points to.
    const isSigned = !findCipherData(tree, element).isReference && this.isSigned(element);
    const refusal = policyRefusal(method.algorithm, this.call.options, isSigned);
    return { method, refusal: refusal ?? (isCipherMethod(method) ? obstacleTo(method.algorithm) : undefined) };
  }

  /** The ways to the key with which `cipher` decrypts an EncryptedData or EncryptedKey: usable ones, or one refusal. */
  async candidatesFor(element: number, cipher: SymmetricCipher, depth = 0): Promise<readonly Candidate[]> {
    const linked = this.sources.of(element);
    const sources = linked.length > 0 || depth > 0 ? linked : this.sources.beside(element);
    const all = [];
    for (const source of sources) all.push(...(await this.fromSource(source, cipher, depth + 1)));
    if (linked.length === 0) all.push(await this.fromSecretKey(element, cipher));
    return this.call.tasks.choose(all);
  }

  private fromSource(source: number, cipher: SymmetricCipher, depth: number): Promise<readonly Candidate[]> {
    const id = `${source} ${cipher.name} ${depth}`;
    const known =
      this.known.get(id) ??
      this.readSource(source, cipher, depth).catch((error) => {
        // What is wrong with another recipient's key must not stop this one.
        if (error instanceof XmlSealError && error.code !== 'ERR_LIMIT' && error.code !== 'ERR_ABORTED')
          return [{ outcome: error }];
        throw error;
      });
    this.known.set(id, known);
    return known;
  }

  private async readSource(source: number, cipher: SymmetricCipher, depth: number): Promise<readonly Candidate[]> {
    const { tree, parsing } = this.context;
    const kind = tree.localName(source);
    if (kind === 'DerivedKey') return [await this.fromMasterKey(source, cipher)];
    if (kind === 'AgreementMethod') return this.fromAgreement(source, cipher);
    if (kind !== 'EncryptedKey')
      throw unsupported('Key encapsulation with', algorithmOf(tree, source), 'Ask the sender for RSA-OAEP or ECDH-ES.');
    const { maxEncryptionDepth } = parsing.limits;
    if (depth > maxEncryptionDepth)
      throw limitError('The depth of keys encrypted under keys', 'maxEncryptionDepth', maxEncryptionDepth);
    const { method, refusal } = this.readMethod(source);
    if (refusal && isCipherMethod(method)) throw refusal;
    const ciphertext = refusal ? new Uint8Array(0) : await readCiphertext(this.context, source);
    if (ciphertext.length > MAX_ENCRYPTED_KEY) throw malformed(tree, source, 'is too long to hold a key');
    return isCipherMethod(method)
      ? this.fromWrappedKey(source, method, ciphertext, cipher, depth)
      : this.fromKeyTransport(source, method, refusal, ciphertext, cipher);
  }

  private async fromSecretKey(element: number, cipher: SymmetricCipher): Promise<Candidate> {
    const { secretKey } = await this.call.keys();
    if (!secretKey) {
      const message = words`The data is encrypted under a shared key, with ${cipher.name}. Pass that key as ${option('secretKey')}.`;
      return { outcome: this.sources.brokenLink(element) ?? keyRequired(message) };
    }
    if (!hasLength(secretKey.key, cipher.keyLength)) {
      const message = words`${cipher.name} needs a key of ${cipher.keyLength} bytes, and ${option('secretKey')} has ${secretKey.key.bits / 8}.`;
      return { outcome: new XmlSealError('ERR_KEY_UNSUITABLE', message) };
    }
    const run = (): Promise<ObtainedKey> => Promise.resolve({ ...secretKey, isGenuine: 1 });
    return { outcome: obstacleTo(cipher, secretKey) ?? this.call.tasks.task(['secret'], { run }) };
  }

  private async fromWrappedKey(
    source: number,
    method: CipherMethod,
    ciphertext: Uint8Array,
    { keyLength }: SymmetricCipher,
    depth: number,
  ): Promise<Candidate[]> {
    const { call } = this;
    const { algorithm, iv, additionalData } = method;
    return (await this.candidatesFor(source, algorithm, depth)).map((candidate) => {
      const needs = candidate.outcome;
      if (!isTask(needs)) return candidate;
      const run = async (): Promise<ObtainedKey> => {
        const wrappingKey = await obtain(needs);
        const key = await call.unwrapping(keyLength, async () => {
          const { bytes, fault } = await decipher(method, wrappingKey, ciphertext, call.options.signal);
          return orRandomKey(fault ? undefined : bytes, keyLength, algorithm.authenticated);
        });
        return { ...key, isGenuine: key.isGenuine & wrappingKey.isGenuine, error: wrappingKey.error ?? key.error };
      };
      const inputs = [algorithm.name, needs.number, keyLength, iv, additionalData, ciphertext];
      return { ...candidate, outcome: call.tasks.task(inputs, { needs, run }) };
    });
  }

  private async fromKeyTransport(
    source: number,
    method: TransportMethod,
    refusal: XmlSealError | undefined,
    ciphertext: Uint8Array,
    { keyLength }: SymmetricCipher,
  ): Promise<Candidate[]> {
    const { call, context } = this;
    const keys = await call.keys();
    const hints = hintsIn(context, keyInfoOf(context.tree, source));
    const variants = method.alternative ? [method.algorithm, method.alternative] : [method.algorithm];
    const candidates = keys.privateKeys.flatMap((privateKey, index) => {
      if (privateKey.key.type !== 'rsa') return [];
      const size = Math.ceil(privateKey.key.bits / 8) || ciphertext.length;
      const hasSize = ciphertext.length <= size && ciphertext.length >= size - DROPPED_ZEROS;
      const outcomeOf = (algorithm: KeyTransport): Candidate['outcome'] => {
        if (!hasSize || capacityOf(algorithm, size) < keyLength) return new DecryptionFault('no-key-fits');
        const { name, oaep } = algorithm;
        const inputs = [name, index, keyLength, oaep?.digest.name, oaep?.mgfDigest.name, oaep?.label, ciphertext];
        const run = (): Promise<ObtainedKey> =>
          call.unwrapping(keyLength, () =>
            decryptKey(algorithm, privateKey, ciphertext, keyLength, { signal: call.options.signal }),
          );
        return obstacleTo(algorithm, privateKey) ?? call.tasks.task(inputs, { privateKeyOperations: 1, run });
      };
      const isNamed = hints(privateKey);
      return variants.map((algorithm) => ({ outcome: refusal ?? outcomeOf(algorithm), isNamed }));
    });
    if (candidates.length === 0) throw refusal ?? noPrivateKey('an RSA', keys);
    return candidates;
  }

  /** The KeyDerivationMethod in `source`, and all that its result depends on besides the secret. */
  private derivationIn(
    source: number,
    cipher: SymmetricCipher,
  ): { derivation: KeyDerivation; inputs: (string | number | Uint8Array)[] } {
    const { tree } = this.context;
    const derivation = readKeyDerivation(tree, source);
    const { name, digest, salt, info, iterations, keyLength = cipher.keyLength } = derivation;
    if (isLegacyHash(digest) && this.call.options.allowLegacy !== true)
      throw legacyRefusal(`${name} with ${digest.jcaName}`);
    if (keyLength !== cipher.keyLength)
      throw malformed(tree, source, `derives ${keyLength} bytes, and ${cipher.name} needs ${cipher.keyLength}`);
    return { derivation, inputs: [name, digest.name, salt, info, iterations, keyLength] };
  }

  private async fromMasterKey(source: number, cipher: SymmetricCipher): Promise<Candidate> {
    const { derivation, inputs } = this.derivationIn(source, cipher);
    const { password, secretKey } = await this.call.keys();
    const isForPassword = derivation.name === 'pbkdf2';
    const secret = (isForPassword ? password : undefined) ?? (secretKey && exportKey(secretKey.key)?.bytes);
    if (!secret) {
      throw keyRequired(
        isForPassword
          ? words`The data is encrypted under a password. Pass it as ${option('password')}.`
          : words`The data is encrypted under a key that is derived from a master key. Pass that key's bytes as ${option('secretKey')}.`,
      );
    }
    const { keyLength } = cipher;
    const run = (): Promise<ObtainedKey> =>
      this.call.unwrapping(keyLength, async () =>
        orRandomKey(await deriveKey(derivation, secret, keyLength), keyLength),
      );
    return { outcome: this.call.tasks.task(inputs, { iterations: derivation.iterations, run }) };
  }

  /** The sender's public key from OriginatorKeyInfo or, if that only names it, those that the caller knows. */
  private async originatorsOf(source: number, { originators }: ReceiverKeys): Promise<readonly Key[]> {
    const embedded = await embeddedKeys(
      this.context,
      optionalChild(this.context.tree, source, XMLENC, 'OriginatorKeyInfo'),
    );
    const keys = embedded.map(({ key }) => key).filter(agreementFor);
    if (keys.length > 0 || originators.length > 0) return keys.length > 0 ? keys : originators;
    throw keyRequired(
      words`The key agreement holds no valid public key of its sender. If it only names one, pass that key in ${option('originators')}.`,
    );
  }

  private async fromAgreement(source: number, cipher: SymmetricCipher): Promise<Candidate[]> {
    const { call, context } = this;
    const uri = algorithmOf(context.tree, source);
    if (!KEY_AGREEMENTS.some((row) => row.uri === uri))
      throw unsupported('The key agreement', uri, 'Ask the sender for ECDH-ES or RSA-OAEP.');
    const { derivation, inputs } = this.derivationIn(source, cipher);
    const keys = await call.keys();
    const originators = await this.originatorsOf(source, keys);
    const hints = hintsIn(context, optionalChild(context.tree, source, XMLENC, 'RecipientKeyInfo'));
    const { keyLength } = cipher;
    const candidates = keys.privateKeys.flatMap((privateKey, index) => {
      const { type, curve } = privateKey.key;
      const agreement = agreementFor(privateKey.key);
      if (!agreement) return [];
      const isNamed = hints(privateKey);
      return originators
        .filter((originator) => originator.type === type && originator.curve === curve)
        .map((originator) => {
          const run = (): Promise<ObtainedKey> =>
            call.unwrapping(keyLength, async () => {
              const secret = await agreeWith(agreement, privateKey, originator, { signal: call.options.signal });
              const key = secret && (await deriveKey(derivation, secret, keyLength));
              secret?.fill(0);
              return orRandomKey(key, keyLength);
            });
          const recipe = { privateKeyOperations: 1, iterations: derivation.iterations, run };
          return {
            outcome:
              obstacleTo(agreement, privateKey) ??
              call.tasks.task([agreement.name, index, originator.spki, ...inputs], recipe),
            isNamed,
          };
        });
    });
    if (candidates.length === 0) throw noPrivateKey(`an ${describeKey(originators[0])}`, keys);
    return candidates;
  }
}
