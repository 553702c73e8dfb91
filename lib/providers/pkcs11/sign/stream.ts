// Signing and verifying a long message, which goes to the token in parts if the token does the hashing.

import { setImmediate } from 'node:timers/promises';
import { signsMessage } from '../../../algorithms/signatures';
import { checkAborted } from '../../../errors';
import { concatBytes } from '../../../runtime/bytes';
import { digestOperation, type Hasher } from '../../digest-operation';
import { createHasher } from '../../hash';
import type { Operation } from '../../provider';
import { holding, slices } from '../binding';
import type { Session } from '../module';
import type { Lease } from '../pool';
import { hasCode } from '../return-codes';
import { initialize, type Input, type Plan, signatureRoom, signOnToken, verdictOf, verifyOnToken } from './one-part';

const signFinal =
  ({ key }: Plan) =>
  ({ lib, handle }: Session): Promise<Uint8Array> => {
    const output = Buffer.alloc(signatureRoom(key));
    return holding([output], lib.C_SignFinalAsync(handle, output));
  };

const verifyFinal =
  (signature: Uint8Array) =>
  ({ lib, handle }: Session): Promise<boolean> =>
    verdictOf(holding([signature], lib.C_VerifyFinalAsync(handle, signature)));

/**
 * A multi-part operation needs a session for as long as the message takes, and cannot be repeated. So wherever the
 * token can also sign a digest, the message is hashed here too. That digest serves if no session can be spared, if
 * the token has no multi-part operations, or if the session is lost halfway.
 */
class MultiPart implements Operation {
  /** Without a hash: the message so far, for as long as the token has taken none of it. */
  #kept: Uint8Array[] | undefined;
  #lease: Lease | undefined;
  #isMultiPart = true;

  constructor(
    private readonly plan: Plan,
    private readonly hash: Hasher | undefined,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#kept = hash ? undefined : [];
  }

  async update(chunk: Uint8Array): Promise<void> {
    this.hash?.update(chunk);
    if (!this.#isMultiPart && !this.#kept) return;
    const copy = new Uint8Array(chunk);
    this.#kept?.push(copy);
    if (!this.#isMultiPart || copy.length === 0) return;
    try {
      this.#lease ??= await this.#begin();
      if (this.#lease) return await this.#send(this.#lease, this.#kept ? concatBytes(this.#kept) : copy);
      this.#isMultiPart = !this.hash;
    } catch (error) {
      this.#fallBack(error);
    }
  }

  sign(): Promise<Uint8Array> {
    return this.#finish(signFinal(this.plan), (input) => signOnToken(this.plan, input, this.signal));
  }

  verify(signature: Uint8Array): Promise<boolean> {
    return this.#finish(verifyFinal(signature), (input) => verifyOnToken(this.plan, input, signature));
  }

  async cancel(): Promise<void> {
    await this.#lease?.cancel();
  }

  #begin(): Promise<Lease | undefined> {
    const { plan } = this;
    const isVerifying = plan.key.role === 'public';
    return plan.stored.pool.lease(
      `${isVerifying ? 'verify' : 'sign'} with ${plan.algorithm.name}`,
      (session) => initialize(session, plan, plan.routes[0]),
      isVerifying ? verifyFinal(new Uint8Array(1)) : signFinal(plan),
    );
  }

  async #send(lease: Lease, data: Uint8Array): Promise<void> {
    const update = this.plan.key.role === 'public' ? 'C_VerifyUpdate' : 'C_SignUpdate';
    for (const slice of slices(data)) {
      await lease.step(({ lib, handle }) => {
        checkAborted(this.signal);
        lib[update](handle, slice);
      });
      this.#kept = undefined;
      // The binding has no asynchronous update, so the event loop gets a turn after each slice.
      await setImmediate();
    }
  }

  /** Goes on without the multi-part operation if the message, or its hash, is still at hand. */
  #fallBack(error: unknown): void {
    checkAborted(this.signal);
    if (!this.hash && !this.#kept) throw error;
    this.#lease = undefined;
    this.#isMultiPart = false;
  }

  async #finish<T>(final: (session: Session) => Promise<T>, inOnePart: (input: Input) => Promise<T>): Promise<T> {
    try {
      if (this.#lease) return await this.#lease.finish(final);
    } catch (error) {
      // A person who declined at the device is not asked again.
      if (hasCode(error, 'FUNCTION_CANCELED', 'FUNCTION_REJECTED')) throw error;
      this.#fallBack(error);
    }
    return inOnePart(this.hash ? { digest: this.hash.digest() } : { message: concatBytes(this.#kept ?? []) });
  }
}

/** Undefined if the token can take the message only whole. */
export function beginStream(plan: Plan, signal: AbortSignal | undefined): Operation | undefined {
  const { algorithm, routes, stored } = plan;
  // EdDSA reads its message twice, and the NONE forms take only a digest.
  if (signsMessage(algorithm) || algorithm.prehashed) return undefined;
  const { digest } = algorithm;
  const hash = digest && routes.some(({ fromDigest }) => fromDigest) ? createHasher(digest.name) : undefined;
  // A key that wants its PIN each time allows no other call to the token until it has signed.
  if (!routes[0].fromDigest && !stored.alwaysAuthenticate) return new MultiPart(plan, hash, signal);
  return (
    hash &&
    digestOperation(hash, {
      sign: (digest) => signOnToken(plan, { digest }, signal),
      verify: (digest, signature) => verifyOnToken(plan, { digest }, signature),
    })
  );
}
