// One signature by a provider: the step that Signer and Signature share.

import { DIGESTS } from '../algorithms/digests';
import { KEY_TYPES } from '../algorithms/key-types';
import type { SignatureFormat } from '../algorithms/p1363';
import { PKCS1_OVERHEAD, type SignatureAlgorithm } from '../algorithms/signatures';
import { checkAborted, excerpt, invalidArgument, reasonOf, XmlSealError } from '../errors';
import { importPublicKeys } from '../keys/import';
import { describeKey, type Key } from '../keys/key';
import type { OperationOptions, Provider } from '../providers/provider';
import type { Awaitable } from '../runtime/types';
import { acceptSignature } from './external';
import { candidatesFor, providerFor } from './registry';

/** An algorithm, a key, and the provider that puts them together. */
export interface Binding {
  readonly algorithm: SignatureAlgorithm;
  readonly key: Key;
  readonly provider: Provider;
  /** The key that the provider's signatures are checked against, if they need that and it is known. */
  readonly checkKey?: Key;
  /** The format that an outside signer is said to write. */
  readonly format?: SignatureFormat;
}

export function checkKeyFits({ name, keyType, pss, digest }: SignatureAlgorithm, key: Key): void {
  const unsuitable = (need: string): XmlSealError =>
    new XmlSealError('ERR_KEY_UNSUITABLE', `${name} needs ${need}, and this one is ${describeKey(key)}.`);
  if (keyType !== key.type) throw unsuitable(`${keyType === 'dsa' ? 'a' : 'an'} ${KEY_TYPES[keyType].title} key`);
  // RFC 8017 §9.1.1, step 3.
  if (pss && digest && Math.ceil((key.bits - 1) / 8) < digest.length + pss.saltLength + 2)
    throw unsuitable(`a longer key for a salt of ${pss.saltLength} bytes`);
}

/** DSA and ECDSA would cut a long input short without a word, and anyone can sign an empty one. */
export function checkDigestLength({ algorithm, key }: Binding, length: number): void {
  if (!algorithm.prehashed) return;
  const most = key.type === 'rsa' ? Math.ceil(key.bits / 8) - PKCS1_OVERHEAD : DIGESTS.sha512.length;
  if (length > 0 && length <= most) return;
  throw invalidArgument(`${algorithm.jcaName} takes a ready digest of 1 to ${most} bytes, and was given ${length}.`);
}

/** The public half of a key, in the form that the registered providers take. */
export async function publicHalf({ spki }: Key): Promise<Key | undefined> {
  return spki && (await importPublicKeys(spki))[0].key;
}

/** Signs a whole message. The result is r‖s for DSA and ECDSA, whatever the provider returned. */
export async function signWith(binding: Binding, data: Uint8Array, options: OperationOptions): Promise<Uint8Array> {
  const { algorithm, key, provider, checkKey } = binding;
  checkAborted(options.signal);
  checkDigestLength(binding, data.length);
  try {
    if (provider.inProcess && !checkKey)
      return await untilAborted(provider.sign(algorithm, key, data, options), options.signal);
    // The check must see the bytes that the caller gave, whatever the caller or the provider does to theirs meanwhile.
    const message = new Uint8Array(data);
    const result = await untilAborted(provider.sign(algorithm, key, message.slice(), options), options.signal);
    // MD2 and NONEwithDSA have no second provider to check them, and cannot sign a document either.
    const verifier =
      checkKey &&
      (algorithm.uri === undefined
        ? candidatesFor(checkKey).find((other) => other.supports(algorithm, checkKey))
        : providerFor(algorithm, checkKey));
    const verifies = verifier && ((value: Uint8Array) => verifier.verify(algorithm, checkKey, message, value));
    return await acceptSignature(binding, result, verifies);
  } catch (cause) {
    checkAborted(options.signal);
    throw providerFailure(binding, cause);
  }
}

export function providerFailure({ algorithm, key, provider }: Binding, cause: unknown): XmlSealError {
  if (cause instanceof XmlSealError) return cause;
  const action = key.role === 'public' ? 'Verifying' : 'Signing';
  const message = `${action} with ${algorithm.name} failed in the provider "${excerpt(provider.name)}": ${reasonOf(cause)}.`;
  return new XmlSealError('ERR_SIGNER_FAILED', message, { cause });
}

/** Stops waiting on an abort, also for a signer that takes no notice of the signal. */
export function untilAborted<T>(work: Awaitable<T>, signal: AbortSignal | undefined): Awaitable<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new Error('aborted'));
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    void Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}
