// Verification in which the document, its external data, or both are streamed.

import type { Digest } from '../../algorithms/digests';
import { type Context, createContext, parsingOptions } from '../context';
import { isSameDocument, missingId, parseTarget } from '../dereference';
import { Policy } from '../policy';
import { acceptedDigest, checkDigestValue, checkReference } from '../references';
import {
  type ReferenceDetails,
  referenceDetails,
  type SignedContent,
  type Verified,
  verifiedSignature,
} from '../result';
import { readReferences, type ReferenceSyntax } from '../syntax';
import { authenticate, conclude, type VerifyOptions } from '../verify';
import { digestExternal, digestXml } from './digest';
import { recipeOf } from './recipe';
import { readSkeleton, selectorIds, streamedWindows } from './skeleton';
import { changedWhileRead, NeedsMemory, type Source, unchanging, type Write } from './source';

/** A document to verify. */
export interface Streamed {
  /** Of the whole document, or of its skeleton if there is a `source`. */
  readonly context: Context;
  readonly source?: Source;
  /** The external data that is to be streamed, by URI. The rest comes from `resolve`. */
  readonly external: ReadonlyMap<string | undefined, Source>;
}

interface Check {
  readonly reference: ReferenceSyntax;
  readonly digest: Digest;
  readonly details: ReferenceDetails;
  /** Present if it was checked in memory. */
  readonly content?: SignedContent;
}

/** @param document - to be streamed, or already in memory */
export async function openStreamed(
  document: Source | Context,
  external: Streamed['external'],
  options: VerifyOptions,
): Promise<Streamed> {
  if (options.compatibility !== undefined) throw new NeedsMemory("compatibility: 'dotnet'");
  if (options.verifyManifests) throw new NeedsMemory('verifyManifests');
  if ('tree' in document) return { context: document, external };
  const source = unchanging(document);
  const { tree } = await readSkeleton(source, options, selectorIds(options.signature));
  const context = createContext(tree, options, parsingOptions(options));
  context.output.addInput(source.size);
  return { context, source, external };
}

/**
 * Verifies by the same rules as `verify`.
 *
 * @param write - gets the signed content before the verdict, so it must hold that back until this has resolved
 */
export async function verifyStreamed(
  document: Streamed,
  options: VerifyOptions,
  elements?: readonly number[],
  write?: Write,
): Promise<Verified<ReferenceDetails>> {
  const { context } = document;
  const { tree, parsing } = context;
  const policy = new Policy(options);
  const signatures = [];
  const checks: Check[] = [];
  for (const signature of await authenticate(context, options, policy, elements)) {
    const first = checks.length;
    for (const reference of readReferences(tree, signature.syntax, parsing.limits)) {
      checks.push(await planCheck(document, reference, policy));
    }
    signatures.push(
      verifiedSignature(
        tree,
        signature,
        checks.slice(first).map(({ details }) => details),
      ),
    );
  }
  const main = checks.find(({ details }) => details.coversDocument) ?? checks[0];
  await runChecks(document, checks, (check) => (check === main ? write : undefined));
  return conclude(tree, signatures, options);
}

async function planCheck(
  { context, source, external }: Streamed,
  reference: ReferenceSyntax,
  policy: Policy,
): Promise<Check> {
  const { tree, ids } = context;
  const { uri } = reference;
  const digest = acceptedDigest(tree, reference, policy);
  const isOwn = isSameDocument(uri);
  const data = isOwn ? source : external.get(uri);
  if (!data) {
    const content = await checkReference(context, reference, policy);
    return { reference, digest, content, details: referenceDetails(tree, reference, digest, content.coversDocument) };
  }
  if (isOwn && tree.watched[0] === tree.root) throw new NeedsMemory('an enveloping signature');
  if (isOwn || reference.transforms.length > 0) recipeOf(context, reference);
  if (!isOwn && reference.transforms.length > 0) await checkProlog(data, context);
  const id = isOwn ? parseTarget(uri)?.id : undefined;
  const coversDocument = isOwn && (id === undefined || ids.find(id) === tree.root);
  return { reference, digest, details: referenceDetails(tree, reference, digest, coversDocument) };
}

/** An internal subset needs memory, and that must show before any content is written. */
async function checkProlog(data: Source, { parsing }: Context): Promise<void> {
  if (!parsing.allowDtd) return;
  for await (const { tree } of streamedWindows(data, parsing)) if (tree.root !== 0) return;
}

async function runChecks(
  { context, source, external }: Streamed,
  checks: readonly Check[],
  writeOf: (check: Check) => Write | undefined,
): Promise<void> {
  const { tree } = context;
  const own = checks.filter(({ reference, content }) => !content && isSameDocument(reference.uri));
  const jobs = own.map((check) => ({
    recipe: recipeOf(context, check.reference),
    digest: check.digest,
    write: writeOf(check),
  }));
  const values = source && jobs.length > 0 ? await digestXml(source, context, jobs) : [];
  for (const [index, { reference }] of own.entries()) {
    const value = values[index];
    if (!value) throw missingId(tree, reference, jobs[index].recipe.id ?? '');
    checkDigestValue(tree, reference, value);
  }
  for (const check of checks) {
    const { reference, digest, content } = check;
    const data = external.get(reference.uri);
    if (content) await writeOf(check)?.(content.bytes);
    else if (!isSameDocument(reference.uri) && data) {
      const value = await digestExternal(data, context, reference, { digest, write: writeOf(check) }).catch((error) => {
        throw error instanceof NeedsMemory ? changedWhileRead(data.name) : error;
      });
      checkDigestValue(tree, reference, value);
    }
  }
}
