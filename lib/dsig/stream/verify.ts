// Supplies verification with digests when the document, its external data, or both are streamed.

import { type Digest, digestByUri } from '../../algorithms/digests';
import { option, unlessRefused } from '../../errors';
import { equalBytes } from '../../runtime/bytes';
import type { Write } from '../../runtime/types';
import { Row } from '../../xml/tree/table';
import { type Context, createContext, DOTNET_OPTION, parsingOptions } from '../context';
import { type Coverage, NOTHING, selectsWhole } from '../references/coverage';
import { isSameDocument, missingId } from '../references/dereference';
import { readReferences, type ReferenceSyntax, type SignatureSyntax } from '../syntax/signature';
import { mustCoverSelectors } from '../verify/coverage';
import type { VerdictOptions, VerifyOptions } from '../verify/options';
import { type ReferenceDetails, type Verified, withoutContent } from '../verify/result';
import { type Digested, IN_MEMORY, type Supplier } from '../verify/supplier';
import { reachVerdict } from '../verify/verdict';
import { Digesters, digestExternal, digestXml, type Job, type Outcome } from './digest';
import { Guess } from './guess';
import { readSkeleton, selectorIds, type Skeleton, streamedWindows } from './skeleton';
import { changedWhileRead, NeedsMemory, type Source } from './source';
import { asStreamable, type StreamableReference } from './streamable';

/** A document to verify. */
export interface Streamed {
  /** Of the whole document, or of its skeleton if there is a `source`. */
  readonly context: Context;
  readonly source?: Source;
  /** Does the jobs over the streamed document that has this skeleton. */
  readonly digestAll?: (jobs: readonly Job[]) => Promise<{ outcomes: Outcome[]; hasWritten: boolean }>;
  /** The external data that is to be streamed, by URI, where `""` is no URI. The rest comes from `resolve`. */
  readonly external: ReadonlyMap<string, Source>;
}

/** @param document - to be streamed, or already in memory */
export async function openStreamed(
  document: Source | Context,
  external: Streamed['external'],
  options: VerifyOptions,
): Promise<Streamed> {
  if (options.compatibility !== undefined) throw new NeedsMemory(DOTNET_OPTION);
  if (options.verifyManifests) throw new NeedsMemory(option('verifyManifests'));
  if ('tree' in document) return { context: document, external };
  const ids = [options.signature, ...mustCoverSelectors(options)].flatMap(selectorIds);
  const guess = new Guess(document, options);
  const skeleton = await readSkeleton(document, options, ids, guess.take);
  const context = createContext(skeleton.tree, options, parsingOptions(options));
  context.output.addInput(document.size);
  const digestAll: Streamed['digestAll'] = async (jobs) => {
    const outcomes = guess.outcomesOf(jobs);
    if (outcomes) return { outcomes, hasWritten: false };
    // The digests and the skeleton must be of one document, so the skeleton is read again beside them.
    const digesters = new Digesters(jobs, context);
    const again = await rereading(
      document,
      readSkeleton(document, options, ids, (window) => digesters.take(window)),
    );
    if (!isSameSkeleton(again, skeleton)) throw changedWhileRead(document.name);
    return { outcomes: digesters.finish(), hasWritten: jobs.some(({ write }) => write) };
  };
  return { context, source: document, digestAll, external };
}

/**
 * For a reading that may write. Whatever needs memory has shown before it, unless the source has changed. Starting
 * again in memory would then put verified content after the unverified bytes that were written already.
 */
function rereading<T>(source: Source, reading: Promise<T>): Promise<T> {
  return reading.catch((error) => {
    throw error instanceof NeedsMemory ? changedWhileRead(source.name) : error;
  });
}

function isSameSkeleton(a: Skeleton, b: Skeleton): boolean {
  const [one, other] = [a, b].map(({ tree }) => tree.bytes.subarray(0, tree.sourceEnd));
  return a.length === b.length && equalBytes(one, other);
}

/** @param write - may get the signed content before the verdict, so it must hold that back until this has resolved */
export async function verifyStreamed(
  document: Streamed,
  options: VerdictOptions,
  write?: Write,
): Promise<Verified<ReferenceDetails>> {
  const supplier = new StreamSupplier(document, write);
  const verdict = await reachVerdict(document.context, options, supplier);
  if (write && !supplier.hasWritten) await verdict.content.digested.replay(write);
  return withoutContent(verdict, document.context);
}

class StreamSupplier implements Supplier {
  /** Whether the content was written while it was digested. */
  hasWritten = false;
  /** The Reference element that is sure to be the content, because there is no other. */
  private sole: number | undefined;
  /** For the references into the streamed document, by Reference element. */
  private readonly outcomes = new Map<number, Outcome>();

  constructor(
    private readonly document: Streamed,
    private readonly write: Write | undefined,
  ) {}

  variants(context: Context): Iterable<Context> {
    return IN_MEMORY.variants(context);
  }

  signedInfoForms(variant: Context, syntax: SignatureSyntax): Iterable<Uint8Array> {
    return IN_MEMORY.signedInfoForms(variant, syntax);
  }

  /**
   * Digests all references into the document in one reading. Whatever needs memory shows here, before anything is
   * written. A faulty reference is left out, and is refused when its digest is asked for.
   */
  async prepare(signatures: readonly SignatureSyntax[]): Promise<void> {
    const { context, digestAll } = this.document;
    const { tree, parsing } = context;
    const references = signatures.flatMap(
      (one) => unlessRefused(() => readReferences(tree, one, parsing.limits)) ?? [],
    );
    if (references.length === 1) this.sole = references[0].element;
    const jobs = new Map<number, Job>();
    for (const reference of references) {
      const data = this.sourceOf(reference);
      const isOwn = isSameDocument(reference.uri);
      if (!data || (!isOwn && reference.transforms.length === 0)) continue;
      if (isOwn && tree.signatureElements[0] === tree.root) throw new NeedsMemory('an enveloping signature');
      const streamable = unlessRefused(() => asStreamable(context, reference));
      const digest = digestByUri(reference.digestUri);
      if (!isOwn) await checkProlog(data, context);
      else if (streamable && digest)
        jobs.set(reference.element, { streamable, digest, write: this.writeOf(reference) });
    }
    if (!digestAll || jobs.size === 0) return;
    const { outcomes, hasWritten } = await digestAll([...jobs.values()]);
    this.hasWritten = hasWritten;
    [...jobs.keys()].forEach((element, index) => this.outcomes.set(element, outcomes[index]));
  }

  async *digests(context: Context, reference: ReferenceSyntax, digest: Digest): AsyncIterable<Digested> {
    const source = this.sourceOf(reference);
    if (!source) yield* IN_MEMORY.digests(context, reference, digest);
    else if (isSameDocument(reference.uri)) yield this.ofDocument(source, reference, digest);
    else {
      const read = (write?: Write): Promise<Uint8Array> =>
        rereading(source, digestExternal(source, context, reference, { digest, write }));
      const write = this.writeOf(reference);
      this.hasWritten ||= write !== undefined;
      yield streamed(source, await read(write), NOTHING, read);
    }
  }

  private ofDocument(source: Source, reference: ReferenceSyntax, digest: Digest): Digested {
    const { context } = this.document;
    const streamable = asStreamable(context, reference);
    const value = this.outcomes.get(reference.element)?.();
    if (!value) throw missingId(context.tree, reference, streamable.id ?? '');
    const read = async (write: Write): Promise<Uint8Array | undefined> =>
      (await rereading(source, digestXml(source, context, [{ streamable, digest, write }])))[0]();
    return streamed(source, value, coverageInSkeleton(context, streamable), read);
  }

  /** Undefined for a reference that is digested in memory. */
  private sourceOf({ uri }: ReferenceSyntax): Source | undefined {
    return isSameDocument(uri) ? this.document.source : this.document.external.get(uri ?? '');
  }

  private writeOf({ element }: ReferenceSyntax): Write | undefined {
    return element === this.sole ? this.write : undefined;
  }
}

/** @param read - digests the same thing again */
function streamed(
  source: Source,
  value: Uint8Array,
  covers: Coverage,
  read: (write: Write) => Promise<Uint8Array | undefined>,
): Digested {
  const replay = async (write: Write): Promise<void> => {
    const again = await read(write);
    if (!again || !equalBytes(again, value)) throw changedWhileRead(source.name);
  };
  return { value, covers, bytes: undefined, replay };
}

/** A skeleton holds the ancestors of its elements, so a target that it lacks contains none of them. */
function coverageInSkeleton({ tree, ids }: Context, { id, comments, leaveOut }: StreamableReference): Coverage {
  const root = id === undefined ? Row.Document : ids.find(id);
  if (root === undefined) return NOTHING;
  const omit = leaveOut === 'all' ? tree.signatureElements : leaveOut.map((index) => tree.signatureElements[index]);
  return (element) => selectsWhole({ tree, root, comments, omit }, element);
}

/** An internal subset needs memory, and that must show before any content is written. */
async function checkProlog(data: Source, { parsing }: Context): Promise<void> {
  if (!parsing.allowDtd) return;
  for await (const { tree } of streamedWindows(data, parsing)) if (tree.root !== 0) return;
}
