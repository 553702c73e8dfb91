// Works out how the caller's keys could lead to the key of a ciphertext. It uses none of them.

import type { SymmetricCipher } from '../../algorithms/encryption';
import type { Context } from '../../dsig/context';
import { obstacleTo, orRandomKey } from '../../engine/encryption';
import { option, unsupported, words, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import { decipher } from '../cipher';
import { keyRequired, wrongLength } from '../keys';
import { readCiphertext } from '../syntax/cipher-data';
import { algorithmOf, malformed } from '../syntax/elements';
import {
  type CipherMethod,
  isCipherMethod,
  readEncryptionMethod,
  type TransportMethod,
} from '../syntax/encryption-method';
import { KeyInfos } from '../syntax/key-infos';
import { KeySources } from '../syntax/key-sources';
import { type Candidate, isTask, obtain, type ObtainedKey } from './candidates';
import { fromAgreement, fromMasterKey } from './derived-keys';
import { fromKeyTransport } from './key-transport';
import { policyRefusal } from './receiver';
import type { Call, Scope } from './scope';

/** Says whether a verified signature covers an EncryptedData or EncryptedKey whole, with its ciphertext. */
export type IsSigned = (element: number) => boolean;

/** More than any key takes, under RSA or a cipher. */
const MAX_ENCRYPTED_KEY = 4096;

export class Planner implements Scope {
  readonly keyInfos: KeyInfos;
  private readonly sources: KeySources;
  private readonly known = new Map<string, Promise<readonly Candidate[]>>();

  constructor(
    readonly call: Call,
    readonly context: Context,
    private readonly isSigned: IsSigned,
  ) {
    this.sources = new KeySources(context);
    this.keyInfos = new KeyInfos(context, call.keyInfosRead);
  }

  /** The method of an EncryptedData or EncryptedKey, and why it is not accepted or not available, if so. */
  readMethod(element: number): { method: CipherMethod | TransportMethod; refusal: XmlSealError | undefined } {
    const { tree } = this.context;
    const method = readEncryptionMethod(tree, element);
    const isForKey = tree.localName(element) === 'EncryptedKey';
    const refusal = policyRefusal(method.algorithm, this.call.options, { isForKey, isSigned: this.isSigned(element) });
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
    if (kind === 'DerivedKey') return [await fromMasterKey(this, source, cipher)];
    if (kind === 'AgreementMethod') return fromAgreement(this, source, cipher);
    if (kind !== 'EncryptedKey')
      throw unsupported('Key encapsulation with', algorithmOf(tree, source), 'Ask the sender for RSA-OAEP or ECDH-ES.');
    const { maxEncryptionDepth } = parsing.limits;
    if (depth > maxEncryptionDepth)
      throw limitError('The depth of keys encrypted under keys', 'maxEncryptionDepth', maxEncryptionDepth);
    const { method, refusal } = this.readMethod(source);
    if (!isCipherMethod(method)) {
      const ciphertext = refusal ?? (await this.encryptedKeyIn(source));
      return fromKeyTransport(this, { element: source, method, ciphertext }, cipher.keyLength);
    }
    if (refusal) throw refusal;
    return this.fromWrappedKey(source, method, cipher, depth);
  }

  private async encryptedKeyIn(source: number): Promise<Uint8Array> {
    const ciphertext = await readCiphertext(this.context, source);
    if (ciphertext.length > MAX_ENCRYPTED_KEY) throw malformed(this.context.tree, source, 'is too long to hold a key');
    return ciphertext;
  }

  private async fromSecretKey(element: number, cipher: SymmetricCipher): Promise<Candidate> {
    const { secretKey } = await this.call.keys();
    if (!secretKey) {
      const message = words`The data is encrypted under a shared key, with ${cipher.name}. Pass that key as ${option('secretKey')}.`;
      return { outcome: this.sources.brokenLink(element) ?? keyRequired(message) };
    }
    const run = (): Promise<ObtainedKey> => Promise.resolve({ ...secretKey, isGenuine: 1 });
    return {
      outcome:
        wrongLength(secretKey.key, cipher) ??
        obstacleTo(cipher, secretKey) ??
        this.call.tasks.task(['secret'], { run }),
    };
  }

  private async fromWrappedKey(
    source: number,
    method: CipherMethod,
    { keyLength }: SymmetricCipher,
    depth: number,
  ): Promise<Candidate[]> {
    const { call } = this;
    const { algorithm, iv, additionalData } = method;
    const ciphertext = await this.encryptedKeyIn(source);
    const wrapped = call.tasks.numberOf([algorithm.name, keyLength, iv, additionalData, ciphertext]);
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
      return { ...candidate, outcome: call.tasks.task([wrapped, needs.number], { needs, run }) };
    });
  }
}
