// The bytes that a Signature has been given since it last signed or verified.

import { checkAborted, XmlSealError } from '../errors';
import type { Operation, OperationOptions } from '../providers/provider';
import { equalBytes } from '../runtime/bytes';
import type { Awaitable } from '../runtime/types';
import { acceptSignature } from './external';
import { type Binding, checkDigestLength, providerFailure, signWith, untilAborted } from './signing';

/**
 * A message up to this long is held here and handed over whole. So it can be cloned whatever the provider, RSA stays
 * on the thread pool, and a token's session is not taken while the caller is still collecting bytes.
 */
const HELD_BYTES = 1 << 20;

const ignore = (): void => undefined;

export class Message {
  /** How many bytes there have been. */
  length = 0;
  private held = new Uint8Array(0);
  private operation: Operation | undefined;
  /** The updates that the operation is still working on. It rejects for good once one has failed. */
  private pending: Promise<void> | undefined;
  private readonly onAbort = (): void => void this.cancel();

  constructor(
    readonly binding: Binding,
    readonly options: OperationOptions,
  ) {}

  update(chunk: Uint8Array): Awaitable<void> {
    const { length } = this;
    this.length += chunk.length;
    try {
      checkAborted(this.options.signal);
      if (length <= HELD_BYTES && this.length > HELD_BYTES) this.begin(length);
      if (this.operation || this.pending) this.feed(chunk);
      else this.hold(chunk, length);
    } catch (cause) {
      this.track(Promise.reject(providerFailure(this.binding, cause)));
    }
    return this.pending;
  }

  async sign(): Promise<Uint8Array> {
    const { binding, options } = this;
    if (!this.operation && !this.pending) return signWith(binding, this.bytes, options);
    const value = await this.finish((operation) => operation.sign());
    return binding.provider.inProcess ? value : acceptSignature(binding, value);
  }

  async verify(signature: Uint8Array): Promise<boolean> {
    const { algorithm, key, provider } = this.binding;
    if (key.type === 'hmac') return equalBytes(await this.sign(), signature);
    if (this.operation || this.pending) return (await this.finish((operation) => operation.verify(signature))) === true;
    checkDigestLength(this.binding, this.length);
    return (await this.attempt(() => provider.verify(algorithm, key, this.bytes, signature))) === true;
  }

  /** Gives up what the provider holds for this message. */
  async cancel(): Promise<void> {
    await this.pending?.catch(ignore);
    await this.release();
  }

  clone(): Message {
    if (this.pending) throw new XmlSealError('ERR_INVALID_STATE', 'An update is unfinished or has failed. Await it.');
    if (this.operation && !this.operation.clone) {
      throw new XmlSealError(
        'ERR_INVALID_STATE',
        `The provider "${this.binding.provider.name}" cannot clone a signature once it has more than 1 MiB of data. ` +
          'Clone earlier, or feed two Signatures.',
      );
    }
    const copy = new Message(this.binding, this.options);
    copy.length = this.length;
    copy.held = this.bytes.slice();
    copy.adopt(this.operation?.clone?.());
    return copy;
  }

  private get bytes(): Uint8Array<ArrayBuffer> {
    return this.held.subarray(0, this.length);
  }

  private hold(chunk: Uint8Array, offset: number): void {
    if (this.length > this.held.length) {
      const larger = new Uint8Array(Math.max(this.length, 2 * this.held.length));
      larger.set(this.held);
      this.held = larger;
    }
    this.held.set(chunk, offset);
  }

  private begin(heldLength: number): void {
    const { algorithm, key, provider } = this.binding;
    checkDigestLength(this.binding, this.length);
    this.adopt(provider.begin?.(algorithm, key, this.options));
    if (!this.operation) return;
    const bytes = this.held.subarray(0, heldLength);
    this.held = new Uint8Array(0);
    if (heldLength > 0) this.feed(bytes);
  }

  private adopt(operation: Operation | undefined): void {
    this.operation = operation;
    if (operation?.cancel) this.options.signal?.addEventListener('abort', this.onAbort);
  }

  /** Takes the operation away for its last call. */
  private detach(): Operation | undefined {
    const { operation } = this;
    this.operation = undefined;
    this.options.signal?.removeEventListener('abort', this.onAbort);
    return operation;
  }

  private async release(): Promise<void> {
    try {
      await this.detach()?.cancel?.();
    } catch {
      // The operation is over either way, and this must not hide the reason why.
    }
  }

  private feed(chunk: Uint8Array): void {
    const { operation, pending } = this;
    // A caller who does not wait may have reused the chunk by the time that its turn comes.
    const copy = pending && new Uint8Array(chunk);
    const work = copy ? pending.then(() => operation?.update(copy)) : operation?.update(chunk);
    if (work) this.track(Promise.resolve(work));
  }

  private track(work: Promise<void>): void {
    const pending = work.then(
      () => {
        if (this.pending === pending) this.pending = undefined;
      },
      async (cause) => {
        await this.release();
        throw providerFailure(this.binding, cause);
      },
    );
    // A caller who does not wait for the update hears of its failure from sign or verify.
    pending.catch(ignore);
    this.pending = pending;
  }

  private finish<T>(last: (operation: Operation) => Awaitable<T>): Promise<T> {
    return this.attempt(async () => {
      await this.pending;
      checkAborted(this.options.signal);
      return last(this.detach() as Operation);
    });
  }

  private async attempt<T>(work: () => Awaitable<T>): Promise<T> {
    const { signal } = this.options;
    try {
      checkAborted(signal);
      return await untilAborted(work(), signal);
    } catch (cause) {
      checkAborted(signal);
      throw providerFailure(this.binding, cause);
    }
  }
}
