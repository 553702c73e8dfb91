// A candidate is one way to arrive at a key. All are listed, and their cost is counted, before any is tried.

import { XmlSealError } from '../../errors';
import type { ProvidedKey } from '../../engine/encryption';
import type { UnwrappedKey } from '../../engine/rsa-padding';
import { readSecretKey } from '../../keys/native';
import { limitError, type Limits } from '../../limits';
import { toBase64 } from '../../runtime/base64';
import { TextMap } from '../../xml/tree/text-map';
import { DecryptionFault } from './failure';

/** The key that a candidate gave, which is a random one if it failed. */
export interface ObtainedKey extends ProvidedKey {
  /** 1 or 0. It must not be branched on until the key has been tried on the ciphertext. */
  readonly isGenuine: number;
  /** What the provider threw, if that is why it failed. */
  readonly error?: unknown;
}

/** The work of obtaining one key. */
export interface KeyWork {
  readonly privateKeyOperations?: number;
  readonly iterations?: number;
  /** The key that this one is encrypted under. */
  readonly needs?: KeyTask;
  run(): Promise<ObtainedKey>;
}

/** Work that is done at most once in a call, however many ciphertexts need its key. */
export interface KeyTask {
  readonly number: number;
  readonly work: KeyWork;
  isCounted?: boolean;
  result?: Promise<ObtainedKey>;
}

export interface Candidate {
  /** What would give the key, or why that cannot be done. */
  readonly outcome: KeyTask | XmlSealError | DecryptionFault;
  /** Whether KeyInfo names the caller's key that it uses. */
  readonly isNamed?: () => Promise<boolean>;
}

export const isTask = (outcome: Candidate['outcome']): outcome is KeyTask => !(outcome instanceof Error);

export const obtain = (task: KeyTask): Promise<ObtainedKey> => (task.result ??= task.work.run());

/** Makes a key of bytes, and wipes them. */
export function toObtainedKey({ bytes, isGenuine }: UnwrappedKey): ObtainedKey {
  const key = readSecretKey(bytes);
  bytes.fill(0);
  return { key, isGenuine };
}

export type TaskInput = string | number | Uint8Array | undefined;

/** The tasks of one call, and its budget for them. */
export class KeyTasks {
  private readonly numbers = new TextMap<number>();
  private readonly tasks = new Map<number, KeyTask>();
  private count = 0;
  private privateKeyOperations = 0;
  private iterations = 0;

  constructor(private readonly limits: Limits) {}

  /** The same number for the same inputs. It stands for them in the inputs of many tasks, which then stay short. */
  numberOf(inputs: readonly TaskInput[]): number {
    const id = inputs.map((input) => (typeof input === 'object' ? toBase64(input) : input)).join();
    const number = this.numbers.get(id) ?? this.count++;
    this.numbers.set(id, number);
    return number;
  }

  /** @param inputs - all that the result depends on. Several EncryptedData often hold copies of one EncryptedKey. */
  task(inputs: readonly TaskInput[], work: KeyWork): KeyTask {
    const number = this.numberOf(inputs);
    const task = this.tasks.get(number) ?? { number, work };
    this.tasks.set(number, task);
    return task;
  }

  /** Counts tasks against the limits as if all of them will be needed, so that a refusal depends on no secret. */
  reserve(tasks: readonly KeyTask[]): void {
    const { maxKeyOperations, maxKdfIterations } = this.limits;
    for (const first of tasks) {
      for (let task: KeyTask | undefined = first; task && !task.isCounted; task = task.work.needs) {
        task.isCounted = true;
        this.privateKeyOperations += task.work.privateKeyOperations ?? 0;
        this.iterations += task.work.iterations ?? 0;
      }
    }
    if (this.privateKeyOperations > maxKeyOperations)
      throw limitError('The number of private-key operations', 'maxKeyOperations', maxKeyOperations);
    if (this.iterations > maxKdfIterations)
      throw limitError('The number of PBKDF2 iterations', 'maxKdfIterations', maxKdfIterations);
  }

  /** Narrows candidates to those that are worth trying or, if there are none, to the most helpful refusal. */
  async choose(all: readonly Candidate[]): Promise<readonly Candidate[]> {
    const named = [];
    if (all.length > 1) for (const candidate of all) if (await candidate.isNamed?.()) named.push(candidate);
    const pool = named.length > 0 ? named : all;
    const usable = [
      ...new Map(pool.filter(({ outcome }) => isTask(outcome)).map((one) => [one.outcome, one])).values(),
    ];
    // Each is tried on the whole ciphertext, also if it takes no private key. One is always allowed.
    const { maxKeyOperations } = this.limits;
    if (usable.length > Math.max(1, maxKeyOperations))
      throw limitError('The number of keys to try', 'maxKeyOperations', maxKeyOperations);
    return usable.length > 0 ? usable : pool.toSorted((a, b) => rank(a) - rank(b)).slice(0, 1);
  }
}

/** A refusal on policy says more than the lack of some other recipient's key. */
function rank({ outcome }: Candidate): number {
  if (outcome instanceof DecryptionFault) return 1;
  return outcome instanceof XmlSealError && outcome.option?.startsWith('allow') ? 0 : 2;
}
