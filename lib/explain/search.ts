// Tries repairs on a digest input until one makes it match, within a budget of work.

import { checkAborted, unlessRefused } from '../errors';
import { equalBytes } from '../runtime/bytes';
import type { DigestInput, Repair, Trial } from './digest-input';
import { intoEnvelope, outOfEnvelope, withoutDeclarations } from './repairs/context';
import { encodings } from './repairs/encoding';
import { lineEndings } from './repairs/line-endings';
import { otherMethods } from './repairs/method';
import {
  adjustIndentation,
  restoreIndentation,
  restoreIrregular,
  restoreWithException,
  stripIndentation,
} from './repairs/reformatted';
import type { Accident } from './report';

/** A SignedInfo or a reference that does not match. */
export interface Mismatch {
  /** As the subject of a sentence. */
  readonly name: string;
  readonly digestInput: DigestInput;
  /** The work of one call of `matches` beyond hashing, in bytes hashed. */
  readonly cost: number;
  matches(bytes: Uint8Array): Promise<boolean>;
  /** What .NET would have hashed instead. */
  dotnetForms(): Promise<Trial[]>;
}

/** What is known about a signature that makes one accident likelier than another with the same effect. */
export interface Clues {
  readonly likely: readonly Accident[];
  readonly unlikely: readonly Accident[];
  /** The outermost element that must have been around the digest input at signing. */
  readonly unit?: number;
}

export interface Fix {
  readonly cause: Accident;
  readonly undoing: string;
}

export interface Finding {
  /** Together they give `bytes`, which match. */
  readonly fixes: readonly Fix[];
  /** Another accident whose undoing gives the same bytes. */
  readonly rival?: Fix;
  readonly bytes: Uint8Array;
}

type Goal = Pick<Mismatch, 'digestInput' | 'cost' | 'matches'>;
type Family = readonly [cause: Accident, repair: Repair];

interface Attempt {
  readonly fixes: readonly Fix[];
  readonly digestInput: DigestInput | undefined;
  readonly work: number;
}

const MIB = 1024 * 1024;
/** Work is counted in bytes of candidates. */
const LEAST_WORK = 192 * MIB;
const WORK_PER_INPUT_BYTE = 32;
const WORK_PER_TRIAL = 4096;
/** A trial that ends in a refusal has given no bytes to count, and may have gone through more than most. */
const REFUSAL_FACTOR = 4;
/** Laying out more than this would take too much memory. */
const LARGEST_SPECIMEN = 16 * MIB;
/** How many trials each family gets before the next has its turn. */
const TURN = 8;

/** Accidents that can leave the same trace. */
const RIVALS: readonly (readonly Accident[])[] = [
  ['namespace-context', 'wrong-c14n'],
  ['line-endings', 'dotnet-quirk'],
];

function familiesFor({ likely, unlikely, unit }: Clues, dotnet: Family): Family[] {
  const families: Family[] = [
    ['namespace-context', outOfEnvelope(unit)],
    ['line-endings', lineEndings],
    ['wrong-c14n', otherMethods],
    dotnet,
    ['wrong-encoding', encodings],
    ['reformatted', stripIndentation],
    ['reformatted', restoreIndentation],
    ['reformatted', adjustIndentation],
    ['reformatted', restoreIrregular],
    ['reformatted', restoreWithException],
    ['namespace-context', withoutDeclarations],
    ['namespace-context', intoEnvelope(unit)],
  ];
  // An envelope that is there to be seen comes before any guess about the signer.
  const rank = (family: Family): number =>
    unlikely.includes(family[0]) ? 2 : family === families[0] || likely.includes(family[0]) ? 0 : 1;
  return families.toSorted((a, b) => rank(a) - rank(b));
}

/** Pairs of accidents that come together, with how many trials of each to combine. The first keeps the nodes. */
function pairsFor({ unit }: Clues, dotnet: Family): (readonly [Family, number, Family, number])[] {
  const moved: Family = ['namespace-context', outOfEnvelope(unit)];
  const stripped: Family = ['reformatted', stripIndentation];
  const restored: Family = ['reformatted', restoreIndentation];
  const recoded: Family = ['wrong-encoding', encodings];
  return [
    [moved, 3, stripped, 8],
    [moved, 3, restored, 160],
    [moved, 3, ['reformatted', adjustIndentation], 64],
    [moved, 1, ['reformatted', restoreIrregular], 2000],
    [moved, 3, recoded, 3],
    [stripped, 2, recoded, 4],
    [restored, 12, recoded, 2],
    [stripped, 2, ['line-endings', lineEndings], 4],
    [dotnet, 4, stripped, 2],
    [['wrong-c14n', otherMethods], 3, stripped, 2],
    [['namespace-context', withoutDeclarations], 16, stripped, 1],
    [['namespace-context', intoEnvelope(unit)], 64, stripped, 1],
  ];
}

/** @param earlier - what has been undone in `digestInput` already */
function* attempts([cause, repair]: Family, digestInput: DigestInput, most = Infinity, earlier: readonly Fix[] = []) {
  const trials: Iterator<Trial, unknown> = repair(digestInput)[Symbol.iterator]();
  for (let count = 0; count < most; count++) {
    const next = unlessRefused(() => trials.next());
    if (!next || next.done) return;
    const trial = next.value;
    const repaired = unlessRefused(() => digestInput.with(trial.make()));
    const isChange = repaired !== undefined && !equalBytes(repaired.bytes, digestInput.bytes);
    const fixes = [...earlier, { cause, undoing: trial.undoing }];
    const work = Math.max(trial.work ?? 0, repaired?.bytes.length ?? REFUSAL_FACTOR * digestInput.weight);
    yield { fixes, digestInput: isChange ? repaired : undefined, work } satisfies Attempt;
  }
}

function* inTurns(queues: Iterator<Attempt, unknown>[], turn: number): Iterable<Attempt> {
  while (queues.length > 0) {
    const queue = queues.shift() as Iterator<Attempt, unknown>;
    let taken = 0;
    for (let next; taken < turn && !(next = queue.next()).done; taken++) yield next.value;
    if (taken === turn) queues.push(queue);
  }
}

function* combined([first, most, second, mostSecond]: ReturnType<typeof pairsFor>[number], digestInput: DigestInput) {
  for (const { fixes, digestInput: repaired, work } of attempts(first, digestInput, most)) {
    // The first repair alone has had its turn, so this only counts its work.
    yield { fixes, digestInput: undefined, work };
    if (repaired) yield* attempts(second, repaired, mostSecond, fixes);
  }
}

/** The search of one call. Its work is counted, not timed, so the same input gives the same answer on any machine. */
export class Search {
  private work: number;
  /** The mismatches for which the work ran out before the guesses did. */
  readonly unfinished = new Set<Goal>();

  constructor(
    inputLength: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.work = Math.max(LEAST_WORK, inputLength * WORK_PER_INPUT_BYTE);
  }

  /** @param waiting - how many more mismatches will want a share of the work */
  async find(mismatch: Mismatch, clues: Clues, waiting: number): Promise<Finding | undefined> {
    const { digestInput } = mismatch;
    const { weight } = digestInput;
    const share = weight > LARGEST_SPECIMEN ? 0 : this.work / Math.min(1 + waiting, 4);
    const forms = share > weight ? await mismatch.dotnetForms() : [];
    const dotnet: Family = ['dotnet-quirk', () => forms];
    const families = familiesFor(clues, dotnet);
    const turn = Math.max(1, Math.min(TURN, Math.floor(share / (2 * families.length * (weight + 1)))));
    const singles = families.map((family) => attempts(family, digestInput));
    const pairs = pairsFor(clues, dotnet).map((pair) => combined(pair, digestInput));
    const found =
      (await this.firstMatch(mismatch, inTurns(singles, turn), share * 0.75)) ??
      (await this.firstMatch(mismatch, inTurns(pairs, turn), share * 0.25));
    return found?.fixes.length === 1 ? { ...found, rival: await this.rivalOf(found, digestInput, families) } : found;
  }

  private async firstMatch(mismatch: Goal, all: Iterable<Attempt>, share: number): Promise<Finding | undefined> {
    const floor = this.work - share;
    const perTrial = WORK_PER_TRIAL + mismatch.digestInput.weight;
    // Many guesses come to the same bytes, and a signature costs far more to check than to remember.
    const seen = new Set<string>();
    const queue = all[Symbol.iterator]();
    while (this.work - perTrial >= floor) {
      checkAborted(this.signal);
      const next = queue.next();
      if (next.done) return undefined;
      const { fixes, digestInput, work } = next.value;
      this.work -= Math.max(perTrial, work);
      if (!digestInput) continue;
      if (mismatch.cost > perTrial && seen.size === seen.add(digestInput.text).size) continue;
      this.work -= mismatch.cost;
      if (await mismatch.matches(digestInput.bytes)) return { fixes, bytes: digestInput.bytes };
    }
    this.unfinished.add(mismatch);
    return undefined;
  }

  private async rivalOf(
    { fixes, bytes }: Finding,
    digestInput: DigestInput,
    families: Family[],
  ): Promise<Fix | undefined> {
    const [{ cause }] = fixes;
    const rivals = RIVALS.find((pair) => pair.includes(cause))?.filter((other) => other !== cause);
    const family = families.find(([other]) => rivals?.includes(other));
    if (!family) return undefined;
    const same = { digestInput, cost: 0, matches: async (other: Uint8Array) => equalBytes(other, bytes) };
    return (await this.firstMatch(same, attempts(family, digestInput, TURN), this.work / 4))?.fixes[0];
  }
}
