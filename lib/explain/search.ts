// Tries repairs on a digest input until one makes it match, within a budget of work.

import { checkAborted, XmlSealError } from '../errors';
import { equalBytes } from '../runtime/bytes';
import type { Awaitable } from '../runtime/types';
import type { Clues } from './clues';
import type { DigestInput, Mismatch } from './digest-input';
import { canBeConfused, type Family, type Pair, planFor } from './plan';
import type { Accident } from './report';

export interface Fix {
  readonly cause: Accident;
  readonly undoing: string;
  /** How much the document speaks for this accident: 0 if it says nothing, and less if it speaks against it. */
  readonly evidence: number;
}

export interface Finding {
  /** Together they give `bytes`, which match. */
  readonly fixes: readonly Fix[];
  /** Other accidents, each of which gives the same bytes by itself. */
  readonly rivals: readonly Fix[];
  readonly bytes: Uint8Array;
}

type Goal = Pick<Mismatch, 'digestInput' | 'cost' | 'matches'>;

interface Attempt {
  readonly fixes: readonly Fix[];
  /** Undefined if the trial was refused or changed nothing. */
  readonly repaired: DigestInput | undefined;
  readonly work: number;
}

type Attempts = AsyncGenerator<Attempt, void>;

const MIB = 1024 * 1024;
/** Work is counted in bytes of candidates. */
const LEAST_WORK = 96 * MIB;
const WORK_PER_INPUT_BYTE = 16;
const WORK_PER_TRIAL = 4096;
/** How many times more work a thorough search may do. */
const THOROUGH_FACTOR = 16;
/** A trial that ends in a refusal has given no bytes to count, and may have gone through more than most. */
const REFUSAL_FACTOR = 4;
/** How many trials each family gets before the next has its turn. A rival must be among its family's first turn. */
const TURN = 8;

/** A guess that leads to no document is no fault. */
async function unlessRefused<T>(step: () => Awaitable<T>): Promise<T | undefined> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof XmlSealError && error.code !== 'ERR_ABORTED') return undefined;
    throw error;
  }
}

/** @param earlier - what has been undone in `digestInput` already */
async function* attempts(family: Family, digestInput: DigestInput, earlier: readonly Fix[] = []): Attempts {
  const { cause, repair, evidence, most } = family;
  const trials = repair(digestInput);
  for (let count = 0; count < most; count++) {
    const next = await unlessRefused(() => trials.next());
    if (!next || next.done) return;
    const trial = next.value;
    const made = await unlessRefused(async () => digestInput.with(await trial.make()));
    const work = trial.work ?? digestInput.weight;
    yield {
      fixes: [...earlier, { cause, undoing: trial.undoing, evidence: evidence + (trial.evidence ?? 0) }],
      repaired: made && !equalBytes(made.bytes, digestInput.bytes) ? made : undefined,
      work: made ? Math.max(work, made.bytes.length) : REFUSAL_FACTOR * work,
    };
  }
}

async function* combined([first, second]: Pair, digestInput: DigestInput): Attempts {
  for await (const { fixes, repaired, work } of attempts(first, digestInput)) {
    // The first repair alone has had its turn, so this only counts its work.
    yield { fixes, repaired: undefined, work };
    if (repaired) yield* attempts(second, repaired, fixes);
  }
}

async function* inTurns(queues: Attempts[], turn: number): Attempts {
  for (let queue; (queue = queues.shift());) {
    let taken = 0;
    for (let next; taken < turn && !(next = await queue.next()).done; taken++) yield next.value;
    if (taken === turn) queues.push(queue);
  }
}

/** The search of one call. Its work is counted, not timed, so the same input gives the same answer on any machine. */
export class Search {
  private work: number;
  /** The mismatches for which some guesses were left untried. */
  readonly unfinished = new Set<Goal>();

  constructor(
    inputLength: number,
    readonly isThorough: boolean,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.work = Math.max(LEAST_WORK, inputLength * WORK_PER_INPUT_BYTE) * (isThorough ? THOROUGH_FACTOR : 1);
  }

  /** @param waiting - how many more mismatches will want a share of the work */
  async find(mismatch: Mismatch, clues: Clues, waiting: number): Promise<Finding | undefined> {
    const { digestInput } = mismatch;
    const { singles, pairs, rivals, isComplete } = planFor(mismatch, clues, this.isThorough);
    if (!isComplete) this.unfinished.add(mismatch);
    const share = this.work / Math.min(1 + waiting, 4);
    const turn = Math.max(1, Math.min(TURN, Math.floor(share / (2 * singles.length * (digestInput.weight + 1)))));
    const alone = singles.map((family) => attempts(family, digestInput));
    const together = pairs.map((pair) => combined(pair, digestInput));
    const found =
      (await this.firstMatch(mismatch, inTurns(alone, turn), pairs.length > 0 ? share * 0.75 : share)) ??
      (await this.firstMatch(mismatch, inTurns(together, turn), share * 0.25));
    return found && { ...found, rivals: await this.rivalsOf(found, digestInput, [...singles, ...rivals]) };
  }

  private async firstMatch(goal: Goal, queue: Attempts, share: number): Promise<Omit<Finding, 'rivals'> | undefined> {
    const floor = this.work - share;
    const perTrial = WORK_PER_TRIAL + goal.digestInput.weight;
    // Many guesses come to the same bytes, and a signature costs far more to check than to remember.
    const seen = new Set<string>();
    while (this.work - perTrial >= floor) {
      checkAborted(this.signal);
      const next = await queue.next();
      if (next.done) return undefined;
      const { fixes, repaired, work } = next.value;
      this.work -= WORK_PER_TRIAL + work;
      if (!repaired) continue;
      if (goal.cost > perTrial && seen.size === seen.add(repaired.text).size) continue;
      this.work -= goal.cost;
      if (await goal.matches(repaired.bytes)) return { fixes, bytes: repaired.bytes };
    }
    this.unfinished.add(goal);
    return undefined;
  }

  /** It goes on when the budget is spent, since a cause whose rivals were not tried would pass for the only one. */
  private async rivalsOf(
    { fixes, bytes }: Omit<Finding, 'rivals'>,
    digestInput: DigestInput,
    families: readonly Family[],
  ): Promise<Fix[]> {
    if (fixes.length > 1) return [];
    const rivals = new Map<Accident, Fix>();
    for (const family of families) {
      if (rivals.has(family.cause) || !canBeConfused(fixes[0].cause, family.cause)) continue;
      for await (const attempt of attempts({ ...family, most: Math.min(family.most, TURN) }, digestInput)) {
        checkAborted(this.signal);
        this.work -= WORK_PER_TRIAL + attempt.work;
        if (!attempt.repaired || !equalBytes(attempt.repaired.bytes, bytes)) continue;
        rivals.set(family.cause, attempt.fixes[0]);
        break;
      }
    }
    return [...rivals.values()];
  }
}
