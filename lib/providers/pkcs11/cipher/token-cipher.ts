import { invalidArgument, XmlSealError } from '../../../errors';
import { equalBytes } from '../../../runtime/bytes';
import { SECRET_KEY_TYPES, type SecretKeyType } from '../key-facts';
import { originOf, type TokenKey, tokenKeyOf, type UnwrappedKey } from '../token-key';
import type { Setup } from './job';
import { Message } from './message';
import { type CipherMode, type CipherParameters, ownBytes, setUp } from './setup';
import { requireTransformation, type Transformation } from './transformations';
import { unwrapKey, wrapKey } from './wrap';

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
 * const sealed = await cipher.final(data);
 * const opened = await cipher.init('decrypt', key, { iv: cipher.iv }).final(sealed);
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

  /** The IV that `init` was given or made, if the mode has one. */
  get iv(): Uint8Array | undefined {
    return this.#state?.setup.iv?.slice();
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
  async update(data: Uint8Array): Promise<Uint8Array> {
    return this.#ready('encrypt', 'decrypt').message.update(ownBytes('data', data));
  }

  /**
   * Ends the message. The cipher is then as `init` left it, with the same IV, also after an error; but to encrypt with
   * GCM again it needs another `init`.
   *
   * @throws `ERR_PARTIAL_BLOCK`, `ERR_BAD_PADDING` or `ERR_BAD_TAG`
   */
  async final(data: Uint8Array = new Uint8Array(0)): Promise<Uint8Array> {
    const state = this.#ready('encrypt', 'decrypt');
    const last = ownBytes('data', data);
    const { message } = state;
    state.message = new Message(state.setup);
    this.#spend(state);
    return message.final(last);
  }

  /** Encrypts another key of the same token, which must be extractable, without its value leaving the token. */
  async wrap(key: TokenKey): Promise<Uint8Array> {
    const state = this.#ready('wrap');
    const { stored } = originOf(key);
    this.#spend(state);
    return wrapKey(state.setup, stored);
  }

  /**
   * Decrypts a secret key into the token. It can then encrypt and decrypt or, as `hmac`, sign.
   *
   * @param options - `extractable` lets the new key be wrapped in turn
   */
  async unwrap(
    wrapped: Uint8Array,
    keyType: SecretKeyType,
    options?: { extractable?: boolean },
  ): Promise<UnwrappedKey> {
    const { setup, key } = this.#ready('unwrap');
    if (typeof keyType !== 'string' || !Object.hasOwn(SECRET_KEY_TYPES, keyType)) {
      throw invalidArgument(`The type of the wrapped key is one of ${Object.keys(SECRET_KEY_TYPES).join(', ')}.`);
    }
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
