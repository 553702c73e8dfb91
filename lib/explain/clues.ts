// What a signature shows of its history, which decides between accidents that leave the same bytes.

import type { SignatureSyntax } from '../dsig/syntax/signature';
import { Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import { ancestorsOf, type DigestInput, type Mismatch, sourceOf } from './digest-input';
import type { Examination } from './examine';
import type { Accident } from './report';

export interface Clues {
  /** How much the document speaks for each accident, or below 0 against it. Where it says nothing, that is 0. */
  readonly evidence: Readonly<Partial<Record<Accident, number>>>;
  /** The accidents that were found in other parts of the signature, and so are tried first. */
  readonly found: ReadonlySet<Accident>;
  /** The innermost element that holds the Signature and all that it signs. The root, if that has not moved. */
  readonly unit: number;
  /** Whether SignedInfo is indented, as it is when a whole document is saved with indentation. */
  readonly isSignedInfoIndented: boolean;
}

export const isInclusive = ({ digestInput }: Mismatch): boolean =>
  (digestInput.origin?.method.name ?? 'exc-c14n') !== 'exc-c14n';

/** SignedXml writes no prefix and no line break in base64, and .NET's writers put a space before "/>". */
function dotnetEvidence(tree: Tree, { element, signedInfo, signatureValue }: SignatureSyntax): number {
  if (tree.name(element) !== 'Signature' || /\S\s+\S/.test(tree.text(signatureValue))) return -3;
  return sourceOf(tree, signedInfo, []).includes('" />') ? 1 : 0;
}

function unitOf(tree: Tree, { element, signedInfo, references }: Examination): number {
  const holders = [element, ...ancestorsOf(tree, element)];
  // A move would have broken these parts too.
  const hasStayed =
    (signedInfo?.keyMatch !== undefined && isInclusive(signedInfo)) ||
    references.some(
      ({ report, part, selection }) =>
        report.status === 'match' && part && (isInclusive(part) || selection?.root === Row.Document),
    );
  if (hasStayed) return tree.root;
  // URI="" says nothing of what the document was, but that it held the Signature.
  const targets = references.flatMap(({ selection }) =>
    selection === undefined ? [] : selection.root === Row.Document ? (holders.at(1) ?? []) : selection.root,
  );
  return holders.find((holder) => targets.every((target) => tree.contains(holder, target))) ?? tree.root;
}

/** A carriage return on the lines between elements points to a conversion of the whole file. */
const hasReturnsBetweenElements = ({ text }: DigestInput): boolean => />&#xD;\n\s*</.test(text);

/** Gives the clues for each part of one signature. */
export function cluesIn(
  tree: Tree,
  examination: Examination,
  syntax: SignatureSyntax,
  found: ReadonlySet<Accident>,
): (part: Mismatch) => Clues {
  const { signedInfo, references } = examination;
  const parts = [signedInfo, ...references.map(({ part }) => part)];
  const methods = new Set(parts.flatMap((part) => part?.digestInput.origin?.method.name ?? []));
  const dotnet = dotnetEvidence(tree, syntax);
  const unit = unitOf(tree, examination);
  const isSignedInfoIndented = /^\s/.test(tree.text(syntax.signedInfo));
  return ({ digestInput }) => ({
    evidence: {
      'dotnet-quirk': dotnet,
      'line-endings': dotnet >= 0 && hasReturnsBetweenElements(digestInput) ? 2 : 0,
      // A signer that declares two methods has both at hand, and may have used the wrong one.
      'wrong-c14n': methods.size > 1 ? 1 : 0,
    },
    found,
    unit,
    isSignedInfoIndented,
  });
}
