// Checks every part of a signature, and carries on where verify would stop.

import { digestByUri } from '../../algorithms/digests';
import { findCanonicalization, shortName } from '../../c14n/method';
import { type Selection, subtree } from '../../c14n/selection';
import type { ErrorCode, XmlSealError } from '../../errors';
import { toBase64 } from '../../runtime/base64';
import { equalBytes } from '../../runtime/bytes';
import { digest as hash } from '../../runtime/platform';
import { Row } from '../../xml/table';
import type { Context } from '../context';
import { isSameDocument, parseTarget, referenceOctets } from '../dereference';
import { base64Of } from '../elements';
import { readCanonicalization, readSignatureMethod, requireDigest } from '../methods';
import type { Policy } from '../policy';
import { acceptedDigest } from '../references';
import { canonicalSignedInfo } from '../signed-info';
import { nameReference, nameSignature, readReferences, readSignature, readSignatureValue } from '../syntax';
import type { ReferenceSyntax, SignatureSyntax } from '../syntax';
import type { Octets } from '../transforms/data';
import { BASE64, transformName } from '../transforms/table';
import type { TrustedKeys } from '../trusted-keys';
import { describeSelection } from './coverage';
import { noting } from './refusals';
import type { DotnetForms } from './repairs/dotnet';
import type { ReferenceReport } from './report';
import type { Mismatch } from './search';
import { type Holding, SignatureValue } from './signed-info';
import { Specimen } from './specimen';

/** A document, and the terms on which it is judged. */
export interface Inquiry {
  readonly context: Context;
  readonly policy: Policy;
  /** Undefined if the caller gave no key. */
  readonly keys: TrustedKeys | undefined;
  readonly dotnet: DotnetForms;
  /** Whether what .NET hashes counts as a match. */
  readonly acceptsDotnet: boolean;
}

export interface InspectedSignedInfo extends Mismatch {
  readonly value: SignatureValue;
  /** Over SignedInfo as it stands. */
  readonly holding: Holding | undefined;
}

export interface InspectedReference {
  readonly syntax: ReferenceSyntax;
  readonly report: ReferenceReport;
  /** Absent if it is unchecked. */
  readonly part?: Mismatch;
  /** What it signs of this document. */
  readonly selection?: Selection;
}

export interface Inspection {
  readonly element: number;
  readonly index: number;
  readonly syntax?: SignatureSyntax;
  readonly signedInfo?: InspectedSignedInfo;
  readonly references: InspectedReference[];
  /** Whatever verify would refuse it for, but for mismatches. */
  readonly refusals: XmlSealError[];
}

/** References are not authentic yet, and one that cannot be followed may take a pass over the document to refuse. */
const MOST_FAULTS = 20;
const FAULT_WEIGHTS: Partial<Record<ErrorCode, number>> = {
  ERR_LIMIT: MOST_FAULTS,
  ERR_LEGACY_ALGORITHM: 0,
  ERR_ALGORITHM_NOT_ALLOWED: 0,
};
const GIVEN_UP = 'Earlier references reached a limit, or too many of them could not be followed.';
const WITHHELD = "It needs the caller's resolver or transform, which run only once every SignedInfo is authentic.";

export function canonicalizationName({ tree }: Context, syntax: SignatureSyntax): string | undefined {
  const uri = tree.attribute(syntax.canonicalizationMethod, 'Algorithm');
  const method = uri === undefined ? undefined : findCanonicalization(uri);
  return method && method.uri === uri ? shortName(method) : uri;
}

/** The part with the first of .NET's forms that matches, if it needs one. */
async function inDotnetForm(part: Mismatch): Promise<Mismatch> {
  if (await part.matches(part.specimen.bytes)) return part;
  for (const form of await part.dotnetForms()) {
    const specimen = await noting([], () => part.specimen.with(form.make()));
    if (specimen && (await part.matches(specimen.bytes))) return { ...part, specimen };
  }
  return part;
}

async function inspectSignedInfo(
  { context, policy, keys, dotnet, acceptsDotnet }: Inquiry,
  syntax: SignatureSyntax,
  refusals: XmlSealError[],
): Promise<InspectedSignedInfo> {
  const { tree, parsing } = context;
  const subject = (): string => nameSignature(tree, syntax.element);
  const { algorithm, hmacBits } = readSignatureMethod(tree, syntax.signatureMethod);
  await noting(refusals, () => policy.checkAlgorithm(algorithm, subject));
  const bytes = canonicalSignedInfo(context, syntax);
  const claim = { tree, syntax, algorithm, hmacBits, bytes, value: readSignatureValue(tree, syntax) };
  const value = await SignatureValue.of(claim, keys, context);
  const method = readCanonicalization(tree, syntax.canonicalizationMethod);
  const conforming: Mismatch = {
    name: 'SignedInfo',
    specimen: new Specimen(bytes, parsing, false, { selection: subtree(tree, syntax.signedInfo, true), method }),
    cost: value.cost,
    matches: async (other) => (await value.matchOf(other)) !== undefined,
    dotnetForms: () => dotnet.ofSignedInfo(syntax.element),
  };
  const part = acceptsDotnet ? await inDotnetForm(conforming) : conforming;
  const holding = await value.holdingOver(part.specimen.bytes);
  if (holding) await noting(refusals, () => policy.checkKey(holding.key, subject));
  return { ...part, value, holding };
}

/** What a reference selects of the signature's own document. A transform that gives bytes hides that, but for base64. */
function selectionOf(
  { tree, ids }: Context,
  { uri, transforms }: ReferenceSyntax,
  octets: Octets,
): Selection | undefined {
  if (octets.origin?.selection.tree === tree) return octets.origin.selection;
  const isDecoded = transforms.length === 1 && transforms[0].uri === BASE64;
  const target = isSameDocument(uri) && (isDecoded || octets.coversDocument) ? parseTarget(uri) : undefined;
  const root = target?.id === undefined ? Row.Document : ids.find(target.id);
  return target && root !== undefined ? subtree(tree, root, false) : undefined;
}

function coverageOf({ uri }: ReferenceSyntax, selection: Selection | undefined, { origin }: Octets): string {
  if (selection) return `${origin ? '' : 'the base64 text of '}${describeSelection(selection)}`;
  return isSameDocument(uri) ? 'what its transforms make of a part of the document' : 'data outside the document';
}

function unchecked({ uri, transforms, digestUri }: ReferenceSyntax): ReferenceReport {
  const digest = digestByUri(digestUri)?.name ?? digestUri;
  return {
    uri,
    status: 'unchecked',
    coversDocument: false,
    transforms: transforms.map((step) => transformName(step.uri)),
    digest,
  };
}

async function inspectReference(
  { context, policy, dotnet, acceptsDotnet }: Inquiry,
  syntax: ReferenceSyntax,
  refusals: XmlSealError[],
  isAuthentic: boolean,
): Promise<InspectedReference> {
  const { tree, options, parsing } = context;
  const { uri, digestUri } = syntax;
  const expected = await noting(refusals, () => base64Of(tree, syntax.digestValue));
  const known = { ...unchecked(syntax), expectedDigest: expected && toBase64(expected) };
  const isAccepted = (await noting(refusals, () => acceptedDigest(tree, syntax, policy))) !== undefined;
  const needsCaller =
    (!isSameDocument(uri) && options.resolve !== undefined) ||
    syntax.transforms.some(({ uri }) => transformName(uri) === uri && Object.hasOwn(options.transforms ?? {}, uri));
  if (needsCaller && !(isAuthentic && isAccepted)) return { syntax, report: { ...known, note: WITHHELD } };
  const octets = digestByUri(digestUri) && (await noting(refusals, () => referenceOctets(context, syntax)));
  if (!octets || !expected) return { syntax, report: { ...known, note: refusals.at(-1)?.message } };
  const { name } = requireDigest(digestUri);
  const conforming: Mismatch = {
    name: nameReference(tree, syntax),
    specimen: new Specimen(octets.bytes, parsing, octets.origin === undefined, octets.origin),
    cost: 0,
    matches: async (other) => equalBytes(await hash(name, other), expected),
    dotnetForms: () => dotnet.ofReference(syntax.signature, syntax.number),
  };
  const part = acceptsDotnet ? await inDotnetForm(conforming) : conforming;
  const actual = await hash(name, part.specimen.bytes);
  const selection = selectionOf(context, syntax, octets);
  const report: ReferenceReport = {
    ...known,
    status: equalBytes(actual, expected) ? 'match' : 'mismatch',
    covers: coverageOf(syntax, selection, octets),
    coversDocument: octets.coversDocument,
    actualDigest: toBase64(actual),
  };
  return { syntax, report, part, selection };
}

/** @param mayCallCaller - false if the document is not the one that the caller passed */
export async function inspect(
  inquiry: Inquiry,
  elements: readonly number[],
  mayCallCaller: boolean,
): Promise<Inspection[]> {
  const { tree, parsing } = inquiry.context;
  const inspections: Inspection[] = [];
  for (const element of elements) {
    const refusals: XmlSealError[] = [];
    const syntax = await noting(refusals, () => readSignature(tree, element, parsing.limits));
    const signedInfo = syntax && (await noting(refusals, () => inspectSignedInfo(inquiry, syntax, refusals)));
    inspections.push({ element, index: tree.watched.indexOf(element), syntax, signedInfo, references: [], refusals });
  }
  const isAuthentic =
    mayCallCaller &&
    inspections.every(
      ({ signedInfo, refusals }) =>
        signedInfo?.holding?.isTrusted && !signedInfo.holding.isDer && refusals.length === 0,
    );
  let faults = 0;
  for (const { syntax, references, refusals } of inspections) {
    for (const reference of (syntax && (await noting(refusals, () => readReferences(tree, syntax, parsing.limits)))) ??
      []) {
      if (faults >= MOST_FAULTS) {
        references.push({ syntax: reference, report: { ...unchecked(reference), note: GIVEN_UP } });
        continue;
      }
      const known = refusals.length;
      references.push(await inspectReference(inquiry, reference, refusals, isAuthentic));
      for (const { code } of refusals.slice(known)) faults += FAULT_WEIGHTS[code] ?? 1;
    }
  }
  return inspections;
}
