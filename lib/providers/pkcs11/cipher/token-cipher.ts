import { invalidArgument, XmlSealError } from '../../../errors';
import { equalBytes } from '../../../runtime/bytes';
import { roomFor } from '../../../runtime/slice';
import { originOf, type TokenKey, tokenKeyOf, type UnwrappedKey } from '../token-key';
import { Message } from './message';
import { checkKeyType, type CipherMode, type CipherParameters, ownBytes, type Setup, setUp } from './setup';
import { requireTransformation, type Transformation } from './transformations';
import { checkWrappable, unwrapKey, wrapKey, type WrappedKeyType } from './wrap';

interface State {
  readonly mode: CipherMode;
  readonly key: TokenKey;
  readonly setup: Setup;
  message: Message;
  /** Set once a GCM key and IV have encrypted something. */
  isSpent: boolean;
}

/**
 * A cipher whose key stays on a token, used as Java's `Cipher` is.
 *
 * @example
 * ```ts
 * const cipher = TokenCipher.getInstance('AES/GCM/NoPadding').init('encrypt', key);
 * const ciphertext = await cipher.final(data);
 * const plaintext = await cipher.init('decrypt', key, { iv: cipher.iv }).final(ciphertext);
 * ```
 */
export class TokenCipher implements AsyncDisposable {
  readonly #transformation: Transformation;
  #state: State | undefined;
  /** The last key and IV that GCM encrypted with. */
  #spent: Setup | undefined;

  private constructor(name: string, allowLegacy: boolean) {
    this.#transformation = requireTransformation(name, allowLegacy);
  }

  /**
   * @param transformation - such as `AES/CBC/PKCS5Padding`
   * @param options - `allowLegacy` is needed for every cipher but AES
   */
  static getInstance(transformation: string, options?: { allowLegacy?: boolean }): TokenCipher {
    return new TokenCipher(transformation, options?.allowLegacy === true);
  }

  /** The transformation, in its usual spelling. */
  get algorithm(): string {
    return this.#transformation.name;
  }

  /** In bytes. 0 for RC4. */
  get blockSize(): number {
    return this.#transformation.blockSize;
  }

  /**
   * The IV that `init` was given or made, if the mode has one. Some tokens make the IV of GCM themselves, so read it
   * after `final` or `wrap`. Once it has been read it never changes, and such a token then gives an error.
   */
  get iv(): Uint8Array | undefined {
    const setup = this.#state?.setup;
    if (setup) setup.isIvFixed = true;
    return setup?.iv?.slice();
  }

  /** What `init` needs to reverse this cipher. Undefined before `init`, or if the mode has no parameters. */
  getParameters(): CipherParameters | undefined {
    const { iv } = this;
    if (!iv || !this.#state) return undefined;
    const { aad, tagLength } = this.#state.setup;
    return { iv, ...(aad.length > 0 && { aad: aad.slice() }), ...(tagLength > 0 && { tagLength }) };
  }

  /** The size in bits of a key for this cipher, by default the one given to `init`. 0 if the token does not say. */
  getKeySize(key: TokenKey | undefined = this.#state?.key): number {
    if (key === undefined)
      throw new XmlSealError('ERR_INVALID_STATE', 'The cipher has no key. Call init, or pass one.');
    const { stored } = originOf(key);
    checkKeyType(this.#transformation, stored);
    return stored.facts.bits;
  }

  /** Starts afresh with a key, dropping any unfinished message. */
  init(mode: CipherMode, key: TokenKey, parameters: CipherParameters = {}): this {
    void this.close();
    const setup = setUp(this.#transformation, mode, originOf(key).stored, parameters);
    const spent = this.#spent;
    if (
      setup.direction === 'Encrypt' &&
      spent?.key === setup.key &&
      spent.iv &&
      setup.iv &&
      equalBytes(spent.iv, setup.iv)
    ) {
      throw invalidArgument('GCM must never encrypt twice with one key and iv. Leave iv out to get a random one.');
    }
    this.#state = { mode, key, setup, message: new Message(setup), isSpent: false };
    return this;
  }

  /** The most that `final` would return for `length` more bytes. When encrypting, it is exact. */
  getOutputSize(length: number): number {
    if (!Number.isSafeInteger(length) || length < 0) throw invalidArgument('length must be a number of bytes.');
    return this.#ready('encrypt', 'decrypt').message.outputSize(length);
  }

  /** Takes any number of bytes, and returns the output that is ready. GCM returns all of its output from `final`. */
  update(data: Uint8Array): Promise<Uint8Array>;
  /** Writes the output that is ready into `output` from `offset`, and gives its length. `output` may overlap `data`. */
  update(data: Uint8Array, output: Uint8Array, offset?: number): Promise<number>;
  async update(data: Uint8Array, output?: Uint8Array, offset?: number): Promise<Uint8Array | number> {
    const { message } = this.#ready('encrypt', 'decrypt');
    const input = ownBytes('data', data);
    const room = output === undefined ? undefined : roomFor(message.updateSize(input.length), output, offset);
    return deliver(await message.update(input), room);
  }

  /**
   * Ends the message. The cipher is then as `init` left it, with the same IV, also after an error; but to encrypt with
   * GCM again it needs another `init`.
   *
   * @throws `ERR_PARTIAL_BLOCK`, `ERR_BAD_PADDING` or `ERR_BAD_TAG`
   */
  final(data?: Uint8Array): Promise<Uint8Array>;
  /** Writes the rest into `output` from `offset`, where `getOutputSize` bytes must fit, and gives its length. */
  final(data: Uint8Array | undefined, output: Uint8Array, offset?: number): Promise<number>;
  async final(
    data: Uint8Array = new Uint8Array(0),
    output?: Uint8Array,
    offset?: number,
  ): Promise<Uint8Array | number> {
    const state = this.#ready('encrypt', 'decrypt');
    const last = ownBytes('data', data);
    const { message } = state;
    const room = output === undefined ? undefined : roomFor(message.outputSize(last.length), output, offset);
    state.message = new Message(state.setup);
    this.#spend(state);
    return deliver(await message.final(last), room);
  }

  /** Encrypts another key of the same token, which must be extractable, without its value leaving the token. */
  async wrap(key: TokenKey): Promise<Uint8Array> {
    const state = this.#ready('wrap');
    const { stored } = originOf(key);
    checkWrappable(state.setup, stored);
    this.#spend(state);
    return wrapKey(state.setup, stored);
  }

  /**
   * Decrypts a secret key, or a private key in PKCS#8, into the token. It can then do whatever its type can.
   *
   * @param options - `extractable` lets the new key be wrapped in turn
   */
  async unwrap(
    wrapped: Uint8Array,
    keyType: WrappedKeyType,
    options?: { extractable?: boolean },
  ): Promise<UnwrappedKey> {
    const { setup, key } = this.#ready('unwrap');
    const extractable = options?.extractable === true;
    const stored = await unwrapKey(setup, ownBytes('The wrapped key', wrapped), { keyType, extractable });
    const destroy = (): Promise<void> => stored.destroy();
    return tokenKeyOf(stored, originOf(key).provider, { destroy, [Symbol.asyncDispose]: destroy });
  }

  /** Drops the key and any unfinished message. `init` makes the cipher usable again. */
  async close(): Promise<void> {
    const state = this.#state;
    this.#state = undefined;
    await state?.message.cancel();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #ready(...modes: CipherMode[]): State {
    const state = this.#state;
    if (state && modes.includes(state.mode) && !state.isSpent) return state;
    const advice = state?.isSpent
      ? 'GCM must never encrypt twice with one iv. Call init again'
      : `Call init with ${modes.join(' or ')} first`;
    throw new XmlSealError('ERR_INVALID_STATE', `The cipher is not ready. ${advice}.`);
  }

  #spend(state: State): void {
    if (this.#transformation.mode !== 'GCM' || state.setup.direction !== 'Encrypt') return;
    state.isSpent = true;
    this.#spent = state.setup;
  }
}

/** The output or, if the caller gave room for it, its length. */
function deliver(output: Uint8Array, room: Uint8Array | undefined): Uint8Array | number {
  if (!room) return output;
  room.set(output);
  output.fill(0);
  return output.length;
}
