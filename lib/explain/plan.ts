// Which repairs are tried on a part, and in which order.

import type { Clues } from './clues';
import type { Mismatch, Repair } from './digest-input';
import { addedNodes, otherSignatures } from './repairs/additions';
import { intoEnvelope, outOfContext, withoutDeclarations } from './repairs/context';
import { encodings } from './repairs/encoding';
import { convertedLineEnds, lineEndings } from './repairs/line-endings';
import { otherMethods } from './repairs/method';
import {
  adjustIndentation,
  restoreIndentation,
  restoreIrregular,
  restoreWithException,
  stripIndentation,
} from './repairs/reformatted';
import { respace } from './repairs/respace';
import { otherTargets, partsOfTarget } from './repairs/target';
import { otherTransforms } from './repairs/transforms';
import type { Accident } from './report';

/** The guesses of one repair, and the accident that they stand for. */
export interface Family {
  readonly cause: Accident;
  readonly repair: Repair;
  readonly evidence: number;
  /** How many of its guesses to try. */
  readonly most: number;
}

/** Two accidents that come together. The first repair keeps the nodes, which most second ones need. */
export type Pair = readonly [Family, Family];

export interface Plan {
  readonly singles: readonly Family[];
  readonly pairs: readonly Pair[];
  /** These are tried only as other readings of bytes that match already. */
  readonly rivals: readonly Family[];
  /** Whether it has every repair. */
  readonly isComplete: boolean;
}

const MIB = 1024 * 1024;
/** Above this, a part gets only the likeliest guesses, and none that lays it out, which takes time and much memory. */
const LARGE = { usual: 2 * MIB, thorough: 16 * MIB };
/** Above this, even one copy of a part as text would take too much memory. */
const LARGEST = 64 * MIB;

/** The accidents in each group can leave the same trace. */
const LOOKALIKES: readonly (readonly Accident[])[] = [
  ['namespace-context', 'wrong-c14n', 'dotnet-quirk'],
  ['namespace-context', 'wrong-target'],
  ['line-endings', 'dotnet-quirk', 'wrong-c14n'],
  ['reformatted', 'dotnet-quirk'],
  ['content-changed', 'wrong-target', 'wrong-c14n'],
  ['later-signature', 'wrong-transforms'],
  ['wrong-target', 'wrong-transforms'],
];

export const canBeConfused = (a: Accident, b: Accident): boolean =>
  a !== b && LOOKALIKES.some((group) => group.includes(a) && group.includes(b));

const NONE: Repair = function* () {};

const only = (most: number, family: Family): Family => ({ ...family, most });

function familiesFor({ reference, dotnetForms }: Mismatch, { evidence, unit }: Clues) {
  const family = (cause: Accident, repair: Repair = NONE): Family => ({
    cause,
    repair,
    evidence: evidence[cause] ?? 0,
    most: Infinity,
  });
  const asDotnet = (preserveWhitespace: boolean): Repair =>
    async function* () {
      yield* await dotnetForms(preserveWhitespace);
    };
  return {
    moved: family('namespace-context', outOfContext(unit)),
    undeclared: family('namespace-context', withoutDeclarations),
    enveloped: family('namespace-context', intoEnvelope(unit)),
    cosigned: family('later-signature', reference && otherSignatures(reference.syntax.signature)),
    transforms: family('wrong-transforms', reference && otherTransforms(reference)),
    targets: family('wrong-target', reference && otherTargets(reference)),
    parts: family('wrong-target', reference && partsOfTarget),
    added: family('content-changed', addedNodes),
    converted: family('line-endings', convertedLineEnds),
    returns: family('line-endings', lineEndings),
    methods: family('wrong-c14n', otherMethods),
    dotnet: family('dotnet-quirk', asDotnet(true)),
    dotnetUnindented: family('dotnet-quirk', asDotnet(false)),
    recoded: family('wrong-encoding', encodings),
    respaced: family('reformatted', respace),
    stripped: family('reformatted', stripIndentation),
    restored: family('reformatted', restoreIndentation),
    adjusted: family('reformatted', adjustIndentation),
    irregular: family('reformatted', restoreIrregular),
    excepted: family('reformatted', restoreWithException),
  };
}

type Families = ReturnType<typeof familiesFor>;

function pairsOf(all: Families): Pair[] {
  const { moved, stripped, restored, recoded, adjusted, cosigned } = all;
  return [
    [only(3, moved), only(8, stripped)],
    [only(3, moved), only(160, restored)],
    [only(3, moved), only(64, adjusted)],
    [only(1, moved), only(2000, all.irregular)],
    [only(3, moved), only(3, recoded)],
    [only(3, cosigned), only(64, adjusted)],
    [only(3, cosigned), only(8, stripped)],
    [only(2, stripped), only(4, recoded)],
    [only(12, restored), only(2, recoded)],
    [only(2, stripped), only(4, all.returns)],
    [only(16, all.undeclared), only(1, stripped)],
    [only(4, all.dotnet), only(2, stripped)],
    [only(3, all.methods), only(2, stripped)],
    [only(64, all.enveloped), only(1, stripped)],
  ];
}

/** @param depth - how many times more guesses to try than by default */
function likeliestOf(all: Families, depth: number): Family[] {
  const counts = [
    [all.respaced, 6],
    [all.cosigned, 2],
    [all.transforms, 2],
    [all.moved, 2],
    [all.added, 2],
    [all.methods, 1],
    [all.converted, 1],
    [all.recoded, 1],
    [all.targets, 4],
    [all.dotnet, all.dotnet.evidence > 0 ? 2 : 0],
  ] as const;
  return counts.map(([family, most]) => only(most * depth, family));
}

export function planFor(mismatch: Mismatch, clues: Clues, isThorough: boolean): Plan {
  const { weight } = mismatch.digestInput;
  const all = familiesFor(mismatch, clues);
  const foundFirst = (families: readonly Family[]): Family[] =>
    families.toSorted((a, b) => Number(clues.found.has(b.cause)) - Number(clues.found.has(a.cause)));
  if (weight > (isThorough ? LARGE.thorough : LARGE.usual)) {
    const singles = weight > LARGEST ? [] : foundFirst(likeliestOf(all, isThorough ? 8 : 1));
    return { singles, pairs: [], rivals: [], isComplete: false };
  }
  const { dotnetUnindented } = all;
  // Lost indentation is `reformatted` whoever signed. It is a sign of .NET too if a whole document was saved indented.
  const evidence = dotnetUnindented.evidence - (clues.isSignedInfoIndented ? 2 : 3);
  const singles = [
    ...[all.moved, all.cosigned, all.transforms, all.added, all.returns, all.methods, all.dotnet, all.recoded],
    ...[all.stripped, all.restored, all.adjusted, all.targets, all.parts],
    ...[all.irregular, all.excepted, all.undeclared, all.enveloped],
  ];
  return {
    singles: foundFirst(singles),
    pairs: pairsOf(all),
    rivals: [{ ...dotnetUnindented, evidence }],
    isComplete: true,
  };
}
