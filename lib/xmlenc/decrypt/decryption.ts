// One call's decryption. It owns the order that keeps secrets safe: first read, apply the policy and count the cost,
// with errors that say what is wrong; then use keys, after which there is only one error.

import type { Context } from '../../dsig/context';
import { orRandomKey } from '../../engine/encryption';
import type { UnwrappedKey } from '../../engine/rsa-padding';
import { checkAborted, type ErrorCode, XmlSealError } from '../../errors';
import { limitError, type Limits } from '../../limits';
import { decipher } from '../cipher';
import { readCiphertext } from '../syntax/cipher-data';
import type { CipherMethod } from '../syntax/encryption-method';
import { isTask, type KeyTask, KeyTasks, obtain, type ObtainedKey, toObtainedKey } from './candidates';
import { decryptionFailed, DecryptionFault, FAULT_REASONS } from './failure';
import type { ReceiverOptions } from './options';
import { type IsSigned, Planner } from './planner';
import { loadReceiverKeys, type ReceiverKeys } from './receiver';
import type { Call } from './scope';

/** A provider's refusals that come before it looks at the data. */
const BEFORE_DATA: readonly ErrorCode[] = [
  'ERR_PIN_REQUIRED',
  'ERR_PIN_INCORRECT',
  'ERR_PIN_LOCKED',
  'ERR_PIN_FINAL_TRY',
  'ERR_TOKEN_NOT_FOUND',
  'ERR_INVALID_STATE',
  'ERR_ALGORITHM_UNSUPPORTED',
  'ERR_KEY_UNSUITABLE',
];

type Accept<T> = (plaintext: Uint8Array, element: number) => T;

/** All that is needed to decrypt one EncryptedData. */
interface Job {
  readonly element: number;
  readonly method: CipherMethod;
  readonly ciphertext: Uint8Array;
  readonly tasks: readonly KeyTask[];
}

export class Decryption implements Call {
  readonly tasks: KeyTasks;
  readonly keyInfosRead = { count: 0 };
  private hasUsedKey = false;
  private loading: Promise<ReceiverKeys> | undefined;

  /**
   * @param loaded - the keys in `options`, if the caller has loaded them already
   * @param onFault - is told the reason that the uniform error hides
   */
  constructor(
    readonly options: ReceiverOptions,
    limits: Limits,
    loaded?: ReceiverKeys,
    private readonly onFault?: (fault: DecryptionFault) => void,
  ) {
    this.tasks = new KeyTasks(limits);
    this.loading = loaded && Promise.resolve(loaded);
  }

  keys(): Promise<ReceiverKeys> {
    return (this.loading ??= loadReceiverKeys(this.options));
  }

  /** Runs `work`. If it fails once a key has been used, in it or before, the error is the uniform one. */
  async conceal<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      checkAborted(this.options.signal);
      if (!this.hasUsedKey && !(error instanceof DecryptionFault)) throw error;
      this.onFault?.(error instanceof DecryptionFault ? error : new DecryptionFault('other', error));
      throw decryptionFailed();
    }
  }

  async unwrapping(length: number, operation: () => Promise<UnwrappedKey>): Promise<ObtainedKey> {
    try {
      return toObtainedKey(await this.useKey(operation));
    } catch (error) {
      if (!(error instanceof DecryptionFault)) throw error;
      return { ...toObtainedKey(orRandomKey(undefined, length)), error: error.cause };
    }
  }

  /**
   * Decrypts EncryptedData elements. Call it within `conceal`.
   *
   * @param accept - makes the result of one plaintext, or throws a DecryptionFault, and then the next key is tried
   */
  async decrypt<T>(context: Context, elements: readonly number[], isSigned: IsSigned, accept: Accept<T>): Promise<T[]> {
    const planner = new Planner(this, context, isSigned);
    const { maxDocumentBytes } = context.parsing.limits;
    const jobs: Job[] = [];
    let size = 0;
    for (const element of elements) {
      checkAborted(this.options.signal);
      const { method, refusal } = planner.readMethod(element) as { method: CipherMethod; refusal?: XmlSealError };
      if (refusal) throw refusal;
      const outcomes = (await planner.candidatesFor(element, method.algorithm)).map(({ outcome }) => outcome);
      if (!isTask(outcomes[0])) throw outcomes[0];
      const tasks = outcomes.filter(isTask);
      this.tasks.reserve(tasks);
      const ciphertext = await readCiphertext(context, element);
      if ((size += ciphertext.length) > maxDocumentBytes)
        throw limitError('The size of all ciphertexts', 'maxDocumentBytes', maxDocumentBytes);
      jobs.push({ element, method, ciphertext, tasks });
    }
    // Anyone can change such a ciphertext, so the number of operations with keys must not tell whether it was accepted.
    if (jobs.some(({ element, method }) => !method.algorithm.authenticated && !isSigned(element)))
      for (const task of jobs.flatMap(({ tasks }) => tasks)) await obtain(task);
    const results = [];
    // Each job is dropped when it is done, which frees its ciphertext.
    jobs.reverse();
    for (let job; (job = jobs.pop());) results.push(await this.tryKeys(job, accept));
    return results;
  }

  /** A key is right only if all of the plaintext is. With RSA 1.5 nothing earlier tells, or may tell. */
  private async tryKeys<T>(job: Job, accept: Accept<T>): Promise<T> {
    let furthest: DecryptionFault | undefined;
    for (const task of job.tasks) {
      const key = await obtain(task);
      try {
        return await this.tryKey(job, key, accept);
      } catch (error) {
        if (!(error instanceof DecryptionFault)) throw error;
        const fault = key.isGenuine ? error : new DecryptionFault('key', key.error);
        if (!furthest || FAULT_REASONS.indexOf(fault.reason) > FAULT_REASONS.indexOf(furthest.reason)) furthest = fault;
      }
    }
    throw furthest as DecryptionFault;
  }

  /** Takes every step also with a random key and after wrong padding, and only then looks at those faults. */
  private async tryKey<T>({ element, method, ciphertext }: Job, key: ObtainedKey, accept: Accept<T>): Promise<T> {
    const { bytes, fault } = await this.useKey(() => decipher(method, key, ciphertext, this.options.signal));
    try {
      const result = accept(bytes, element);
      if (fault || !key.isGenuine) throw new DecryptionFault('key');
      return result;
    } catch (error) {
      bytes.fill(0);
      if (fault) throw new DecryptionFault(fault);
      throw error instanceof DecryptionFault ? error : new DecryptionFault('other', error);
    }
  }

  /** Every operation with a key goes through here. */
  private async useKey<T>(operation: () => Promise<T>): Promise<T> {
    const { signal } = this.options;
    checkAborted(signal);
    try {
      const result = await operation();
      this.hasUsedKey = true;
      return result;
    } catch (error) {
      checkAborted(signal);
      if (error instanceof XmlSealError && BEFORE_DATA.includes(error.code)) throw error;
      this.hasUsedKey = true;
      throw new DecryptionFault('other', error);
    }
  }
}
