import { KEY_TYPES } from '../algorithms/key-types';
import { fromStrictDer, p1363ToDer } from '../algorithms/p1363';
import { parametersOf, type SignatureParameters, withParameters } from '../algorithms/parameters';
import { isP1363Name, requireAlgorithm, type SignatureAlgorithm } from '../algorithms/signatures';
import { invalidArgument, XmlSealError } from '../errors';
import type { KeyInput } from '../keys/import';
import type { Key } from '../keys/key';
import type { OperationOptions, Provider } from '../providers/provider';
import { utf8Bytes } from '../runtime/platform';
import { roomFor, sliceOf } from '../runtime/slice';
import { signatureLength } from './external';
import { type InitOptions, type InitSignOptions, readInitOptions } from './init-options';
import { signingKey, verifyingKey } from './key-input';
import { Message } from './message';
import { candidatesFor, chosenProvider, noProviderHas, providerFor, providerWithRandom } from './registry';
import { checkKeyFits, publicHalf } from './signing';

/** What an init settles, until the next one. */
interface Setup {
  readonly purpose: 'sign' | 'verify';
  readonly key: Key;
  readonly checkKey?: Key;
  readonly candidates: readonly Provider[];
  readonly options: OperationOptions;
}

/**
 * Signs and verifies bytes, as Java's `java.security.Signature` does. After `sign` or `verify`, whatever its outcome,
 * the object is ready for the next message with the same key. A call whose arguments are refused leaves the message as
 * it was.
 *
 * @example
 * ```ts
 * const signature = Signature.getInstance('SHA256withECDSA');
 * await signature.initSign(privateKey);
 * for await (const chunk of stream) await signature.update(chunk);
 * const der = await signature.sign();
 * ```
 */
export class Signature {
  #method: SignatureAlgorithm;
  readonly #chosen: Provider | undefined;
  #active: { readonly setup: Setup; message: Message } | undefined;
  /** Counts the inits, so that a slow one cannot undo a later one. */
  #generation = 0;

  private constructor(
    /** The name that was given to `getInstance`. */
    readonly algorithm: string,
    method: SignatureAlgorithm,
    chosen: Provider | undefined,
  ) {
    this.#method = method;
    this.#chosen = chosen;
  }

  /**
   * @param algorithm - a JCA name, alias or OID in any case, or a short name or URI. DSA and ECDSA values are DER
   *   unless the name ends in `inP1363Format`.
   * @param provider - a provider, or the name of a registered one. By default each init takes the first that can use
   *   its key.
   */
  static getInstance(algorithm: string, provider?: string | Provider): Signature {
    const method = requireAlgorithm(isAnyEdDsa(algorithm) ? 'ed25519' : algorithm);
    const chosen = chosenProvider(provider);
    if (chosen && !chosen.supports(method)) throw noProviderHas(method, [chosen]);
    return new Signature(algorithm, method, chosen);
  }

  /** The provider in use. Unless one was asked for, it is undefined before the first init. */
  get provider(): Provider | undefined {
    return this.#active?.message.binding.provider ?? this.#chosen;
  }

  /** Which of `sign` and `verify` can be called. */
  get state(): 'uninitialized' | 'sign' | 'verify' {
    return this.#active?.setup.purpose ?? 'uninitialized';
  }

  /** Gets ready to sign with a private key in any form that `createSigner` takes, or with a Signer's key. */
  initSign(privateKey: KeyInput, options?: InitSignOptions): Promise<void> {
    return this.#init(async () => {
      const { passphrase, random, signal } = readInitOptions(options, 'initSign');
      const { key, provider } = await signingKey(privateKey, this.#method, passphrase);
      const candidates = candidatesFor(key, this.#chosen ?? provider);
      const checkKey = candidates.every(({ inProcess }) => inProcess) ? undefined : await publicHalf(key);
      return { purpose: 'sign', key, checkKey, candidates, options: { random, signal } };
    });
  }

  /** Gets ready to verify. A certificate is refused if its KeyUsage is critical and lacks digitalSignature. */
  initVerify(keyOrCertificate: KeyInput, options?: InitOptions): Promise<void> {
    return this.#init(async () => {
      const { signal } = readInitOptions(options, 'initVerify');
      const key = await verifyingKey(keyOrCertificate, this.#method, this.#chosen);
      return { purpose: 'verify', key, candidates: candidatesFor(key, this.#chosen), options: { signal } };
    });
  }

  /**
   * Adds bytes, one byte, or text as UTF-8, to the message. The caller may reuse `data` at once. It gives a promise when
   * the provider has fallen behind: awaiting that keeps memory constant, and is never needed for the right result.
   */
  update(data: Uint8Array | ArrayBuffer | string | number, offset?: number, length?: number): void | Promise<void> {
    const { message } = this.#require('update');
    const bytes = typeof data === 'string' ? utf8Bytes(data) : typeof data === 'number' ? oneByte(data) : data;
    return message.update(sliceOf(bytes, 'data', offset, length));
  }

  /** The signature of all that `update` was given. */
  sign(): Promise<Uint8Array>;
  /**
   * Writes the signature into `length` bytes of `output` from `offset`, and gives how many it took. There must be room
   * for the longest signature that the key can make.
   */
  sign(output: Uint8Array, offset?: number, length?: number): Promise<number>;
  async sign(output?: Uint8Array, offset?: number, length?: number): Promise<Uint8Array | number> {
    const active = this.#require('sign');
    const { algorithm, key } = active.message.binding;
    const isDer = this.#isDer(key);
    const room =
      output === undefined
        ? undefined
        : roomFor(isDer ? longestDer(key) : signatureLength(algorithm, key), output, offset, length);
    const raw = await finish(active, (message) => message.sign());
    const value = isDer ? p1363ToDer(raw) : raw;
    room?.set(value);
    return room ? value.length : value;
  }

  /** Whether `signature`, or a slice of it, signs all that `update` was given. A malformed one gives false. */
  async verify(signature: Uint8Array | ArrayBuffer, offset?: number, length?: number): Promise<boolean> {
    const active = this.#require('verify');
    const { algorithm, key } = active.message.binding;
    const given = new Uint8Array(sliceOf(signature, 'signature', offset, length));
    const value = this.#isDer(key) ? fromStrictDer(given, key.orderLength ?? 0) : given;
    return finish(
      active,
      async (message) => value?.length === signatureLength(algorithm, key) && message.verify(value),
    );
  }

  /** Sets the parameters of RSASSA-PSS or EdDSA, before or after init but not in the middle of a message. */
  setParameter(parameters: SignatureParameters): void {
    const active = this.#active;
    if (active && active.message.length > 0)
      throw new XmlSealError('ERR_INVALID_STATE', 'Parameters cannot change in a message. Set them before update.');
    const method = withParameters(this.#method, parameters);
    if (active) this.#activate(active.setup, method);
    else this.#method = method;
  }

  /** The parameters in force, if the algorithm has any. */
  getParameters(): SignatureParameters | undefined {
    return parametersOf(this.#method);
  }

  /** An independent copy, with the data so far. Past 1 MiB of data, only some providers can make one. */
  clone(): Signature {
    const copy = new Signature(this.algorithm, this.#method, this.#chosen);
    copy.#active = this.#active && { setup: this.#active.setup, message: this.#active.message.clone() };
    return copy;
  }

  /** Drops the key and any unfinished message, which frees a token's session. A later init starts afresh. */
  async close(): Promise<void> {
    const message = this.#active?.message;
    this.#active = undefined;
    this.#generation++;
    await message?.cancel();
  }

  /** The algorithm and the state, in Java's words. */
  toString(): string {
    const states = {
      uninitialized: 'not initialized',
      sign: 'initialized for signing',
      verify: 'initialized for verifying',
    };
    return `Signature object: ${this.algorithm}<${states[this.state]}>`;
  }

  async #init(load: () => Promise<Setup>): Promise<void> {
    const closing = this.close();
    const generation = this.#generation;
    const [setup] = await Promise.all([load(), closing]);
    if (generation !== this.#generation)
      throw new XmlSealError('ERR_INVALID_STATE', 'Another init or close came before this init finished. Await each.');
    const { type } = setup.key;
    if (!isAnyEdDsa(this.algorithm) || KEY_TYPES[type].family !== 'eddsa') return this.#activate(setup, this.#method);
    this.#activate(setup, withParameters(requireAlgorithm(type), parametersOf(this.#method) ?? {}));
  }

  #activate(setup: Setup, algorithm: SignatureAlgorithm): void {
    const { key, candidates, options } = setup;
    checkKeyFits(algorithm, key);
    const provider = (options.random ? providerWithRandom : providerFor)(algorithm, key, candidates);
    const checkKey = provider.inProcess ? undefined : setup.checkKey;
    this.#active = { setup, message: new Message({ algorithm, key, provider, checkKey }, options) };
    this.#method = algorithm;
  }

  #require(call: 'update' | 'sign' | 'verify'): { message: Message } {
    if (this.#active && (call === 'update' || call === this.state)) return this.#active;
    const init = { update: 'initSign or initVerify', sign: 'initSign', verify: 'initVerify' }[call];
    throw new XmlSealError('ERR_INVALID_STATE', `${String(this)} cannot ${call}. Await ${init} first.`);
  }

  #isDer({ orderLength }: Key): boolean {
    return orderLength !== undefined && !isP1363Name(this.algorithm);
  }
}

/** Ends the message and starts the next. The caller's arguments have been checked by now. */
async function finish<T>(active: { message: Message }, end: (message: Message) => Promise<T>): Promise<T> {
  const { message } = active;
  active.message = new Message(message.binding, message.options);
  try {
    return await end(message);
  } finally {
    void message.cancel();
  }
}

/** Java's name for whichever of Ed25519 and Ed448 the key is for. */
const isAnyEdDsa = (name: string): boolean => typeof name === 'string' && name.toLowerCase() === 'eddsa';

/** Java's bytes are signed, so -128 to 127 are taken too. */
function oneByte(value: number): Uint8Array {
  if (Number.isInteger(value) && value >= -128 && value <= 255) return Uint8Array.of(value);
  throw invalidArgument('data must be bytes, text, or one byte as a whole number from 0 to 255.');
}

/** The DER of an r and an s that are as long as the group order allows. */
function longestDer({ orderLength = 0, curve }: Key): number {
  const value = new Uint8Array(2 * orderLength).fill(0xff);
  value[0] = value[orderLength] = 0xff >> (curve ? 8 * orderLength - curve.bits : 0);
  return p1363ToDer(value).length;
}
