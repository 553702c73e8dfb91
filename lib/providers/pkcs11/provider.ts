// A token as a provider of signatures and of XML Encryption's algorithms.

import type { EncryptionAlgorithm, KeyAgreement } from '../../algorithms/encryption';
import { KEY_TYPE_ROWS, KEY_TYPES } from '../../algorithms/key-types';
import type { SignatureAlgorithm } from '../../algorithms/signatures';
import { XmlSealError } from '../../errors';
import { importPublicKeys } from '../../keys/import';
import type { Key } from '../../keys/key';
import { DEFAULT_PROVIDERS } from '../defaults';
import type { HeldKey } from '../held-key';
import type { CipherOptions, Operation, OperationOptions, Provider } from '../provider';
import type { Route } from './encryption/route';
import { findEncryptionRoute, hasEncryptionMechanism } from './encryption/routes';
import type { Direction } from './encryption/symmetric';
import { type Plan, signOnToken, verifyOnToken } from './sign/one-part';
import { findRoutes, hashingMechanism, hasMechanism } from './sign/routes';
import { beginStream } from './sign/stream';
import type { Slot } from './slot';
import type { StoredKey } from './stored-key';
import { formatUri } from './uri';

interface Entry {
  readonly stored: StoredKey;
  /** A public key as the providers in this process take it. */
  readonly onHost?: Key;
  readonly plans: WeakMap<SignatureAlgorithm, Plan | XmlSealError>;
}

export class TokenProvider implements Provider {
  readonly name: string;
  readonly #slot: Slot;
  readonly #entries = new WeakMap<object, Entry>();

  constructor(slot: Slot) {
    this.name = formatUri({ token: slot.info.label });
    this.#slot = slot;
  }

  /** The key as the engine takes it, if it is of a kind that XML has a use for. */
  async hold(stored: StoredKey): Promise<HeldKey | undefined> {
    const { facts, certificate, partner } = stored;
    const isForCipher = facts.keyType === 'aes' || facts.keyType === 'des3';
    const type = isForCipher ? 'secret' : KEY_TYPE_ROWS.find((row) => row.type === facts.keyType)?.type;
    if (!type) return undefined;
    const onHost = facts.spki && (await importPublicKeys(facts.spki).catch(() => []))[0]?.key;
    // A key that hides its size or names its curve oddly is described by its public half.
    const { bits, orderLength, curve } = onHost ?? (facts.bits > 0 ? facts : (certificate?.publicKey ?? facts));
    if (bits === 0 && stored.type !== 'secret-key') return undefined;
    // A key that only agrees is not one that importPublicKeys takes.
    const spki = KEY_TYPES[type].family === 'xdh' ? facts.spki : onHost?.spki;
    const keyOf = (object: StoredKey): Key => {
      const role = object.type === 'public' ? 'public' : object.type === 'private' ? 'private' : 'secret';
      const handle = {};
      this.#entries.set(handle, {
        stored: object,
        onHost: role === 'public' ? onHost : undefined,
        plans: new WeakMap(),
      });
      return { type, role, bits, orderLength, curve, spki, handle };
    };
    const key = keyOf(stored);
    const publicKey = key.role === 'public' ? key : partner && keyOf(partner);
    return { provider: this, key, publicKey, certificates: certificate ? [certificate] : [] };
  }

  supports(algorithm: SignatureAlgorithm, key?: Key): boolean {
    if (!key) return hasMechanism(algorithm, this.#slot);
    return this.obstacle(algorithm, key) === undefined || this.#onHost(algorithm, key) !== undefined;
  }

  /** A key may be tied to one hash and still list the mechanism that signs a bare digest, which takes only that hash. */
  prefers(algorithm: SignatureAlgorithm, key: Key): boolean {
    const plan = this.#plan(algorithm, key);
    if (plan instanceof XmlSealError) return false;
    return plan.stored.allowedMechanisms?.some((allowed) => allowed === hashingMechanism(algorithm)) ?? false;
  }

  /** Why the token cannot use the key with the algorithm, if it cannot. */
  obstacle(algorithm: SignatureAlgorithm, key: Key): XmlSealError | undefined {
    const plan = this.#plan(algorithm, key);
    return plan instanceof XmlSealError ? plan : undefined;
  }

  async sign(
    algorithm: SignatureAlgorithm,
    key: Key,
    data: Uint8Array,
    options: OperationOptions,
  ): Promise<Uint8Array> {
    const plan = this.#plan(algorithm, key);
    if (plan instanceof XmlSealError) throw plan;
    return signOnToken(plan, { message: data }, options.signal);
  }

  /** What the token has no mechanism for, or refuses, is verified here: a public key is no secret. */
  async verify(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array, signature: Uint8Array): Promise<boolean> {
    const plan = this.#plan(algorithm, key);
    try {
      if (plan instanceof XmlSealError) throw plan;
      return await verifyOnToken(plan, { message: data }, signature);
    } catch (error) {
      const isUnable = error instanceof XmlSealError && (error === plan || error.code === 'ERR_ALGORITHM_UNSUPPORTED');
      const host = isUnable ? this.#onHost(algorithm, key) : undefined;
      if (!host) throw error;
      return host.provider.verify(algorithm, host.key, data, signature);
    }
  }

  begin(algorithm: SignatureAlgorithm, key: Key, options: OperationOptions): Operation | undefined {
    const plan = this.#plan(algorithm, key);
    // A token may refuse PSS with some hashes, and by then a streamed message would be gone.
    const host = plan instanceof XmlSealError || algorithm.pss ? this.#onHost(algorithm, key) : undefined;
    if (host) return host.provider.begin?.(algorithm, host.key, options);
    return plan instanceof XmlSealError ? undefined : beginStream(plan, options.signal);
  }

  supportsEncryption(algorithm: EncryptionAlgorithm, key?: Key): boolean {
    if (!key) return hasEncryptionMechanism(algorithm, this.#slot);
    return (this.#route(algorithm, 'decrypt', key) ?? this.#route(algorithm, 'encrypt', key)) !== undefined;
  }

  async encrypt(
    algorithm: EncryptionAlgorithm,
    key: Key,
    data: Uint8Array,
    options: CipherOptions,
  ): Promise<Uint8Array> {
    // Only a ciphertext can be rejected.
    return (await this.#requireRoute(algorithm, 'encrypt', key)(data, options)) as Uint8Array;
  }

  async decrypt(algorithm: EncryptionAlgorithm, key: Key, data: Uint8Array, options: CipherOptions): ReturnType<Route> {
    return this.#requireRoute(algorithm, 'decrypt', key)(data, options);
  }

  async agree(algorithm: KeyAgreement, key: Key, { spki }: Key, options: CipherOptions): ReturnType<Route> {
    return spki && this.decrypt(algorithm, key, spki, options);
  }

  #route(algorithm: EncryptionAlgorithm, direction: Direction, key: Key): Route | undefined {
    const entry = this.#entries.get(key.handle as object);
    return entry && findEncryptionRoute(algorithm, direction, entry.stored, key);
  }

  #requireRoute(algorithm: EncryptionAlgorithm, direction: Direction, key: Key): Route {
    const route = this.#route(algorithm, direction, key);
    if (route) return route;
    const message = `${this.#slot.title} does not let this key ${direction} with ${algorithm.name}. Choose another key.`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
  }

  #plan(algorithm: SignatureAlgorithm, key: Key): Plan | XmlSealError {
    const entry = this.#entries.get(key.handle as object);
    if (!entry) return new XmlSealError('ERR_KEY_UNSUITABLE', `This key is not on ${this.name}. Get one with findKey.`);
    let plan = entry.plans.get(algorithm);
    if (plan) return plan;
    const routes = findRoutes(algorithm, key, entry.stored);
    plan = routes instanceof XmlSealError ? routes : { algorithm, key, stored: entry.stored, routes, signatures: 0 };
    entry.plans.set(algorithm, plan);
    return plan;
  }

  #onHost(algorithm: SignatureAlgorithm, { handle }: Key): { provider: Provider; key: Key } | undefined {
    const key = this.#entries.get(handle as object)?.onHost;
    const provider = key?.type === algorithm.keyType && DEFAULT_PROVIDERS.find((one) => one.supports(algorithm, key));
    return provider ? { provider, key } : undefined;
  }
}
