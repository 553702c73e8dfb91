// Signing in which the document or the detached data is streamed. The Signature is laid out in a skeleton by the code
// that signs in memory, and then given the digests of the real thing.

import { findCanonicalization } from '../../c14n/method';
import { XmlSealError } from '../../errors';
import { toBase64 } from '../../runtime/base64';
import { utf8Bytes, utf8Text } from '../../runtime/platform';
import type { Write } from '../../runtime/types';
import { type Edit, removal } from '../../xml/edit/splice';
import { spliced } from '../../xml/stream/splice';
import type { Tree } from '../../xml/tree/tree';
import { createContext, DOTNET_OPTION, parsingOptions } from '../context';
import { isSameDocument, parseTarget } from '../references/dereference';
import type { Layout } from '../sign/layout';
import type { SignOptions } from '../sign/options';
import { checkOptions, fillIn, prepare, readBack, type Supersedes } from '../sign/prepare';
import { base64Of } from '../syntax/elements';
import { readReferences, readSignature, type ReferenceSyntax } from '../syntax/signature';
import { canonicalSignedInfo } from '../syntax/signed-info';
import { digestExternal, digestXml, type Job } from './digest';
import { readSkeleton, selectorIds, type Skeleton } from './skeleton';
import { NeedsMemory, type Source, unchanging } from './source';
import { asStreamable } from './streamable';

const idOf = (uri: string | undefined): string[] => (isSameDocument(uri) ? [parseTarget(uri)?.id ?? []].flat() : []);

/** Signs `source`, and gives `write` the signed document, or for a detached signature the Signature. */
export async function signStreamed(
  source: Source,
  options: SignOptions,
  write: Write,
  supersedes?: Supersedes,
): Promise<void> {
  checkOptions(options);
  if (options.form === 'enveloping') throw new NeedsMemory('an enveloping signature');
  if (options.compatibility !== undefined) throw new NeedsMemory(DOTNET_OPTION);
  if (options.form === 'detached') return signDetached(source, options, write);
  return signEnveloped(unchanging(source), options, write, supersedes);
}

async function signDetached(source: Source, options: SignOptions, write: Write): Promise<void> {
  const transforms = options.references?.flatMap(
    (reference) => (reference.uri === options.uri && reference.transforms) || [],
  );
  if (transforms?.some((transform) => typeof transform !== 'string' || !findCanonicalization(transform))) {
    throw new NeedsMemory('a transform of detached data other than canonicalization');
  }
  const { layout } = await prepare(utf8Bytes('<_/>'), options);
  const stable = unchanging(source);
  const edits = await finish(layout, options, async (references) => {
    const values = [];
    for (const [index, reference] of references.entries()) {
      const { digest } = layout.plan.references[index];
      values.push(
        reference.uri === options.uri ? await digestExternal(stable, layout.context, reference, { digest }) : undefined,
      );
    }
    return values;
  });
  await write(layout.draft.write(edits) as Uint8Array);
}

async function signEnveloped(
  source: Source,
  options: SignOptions,
  write: Write,
  supersedes?: Supersedes,
): Promise<void> {
  const skeleton = await skeletonFor(source, options);
  const { tree } = skeleton;
  const { layout, removed } = await prepare(utf8Text(tree.bytes, 0, tree.sourceEnd), options, supersedes);
  const { context, signature, plan } = layout;
  const gone = removed.map((element) => tree.signatureElements.indexOf(element));
  context.output.addInput(source.size);
  const edits = await finish(layout, options, async (references) => {
    const jobs = references.map((reference, index): Job | undefined => {
      const [target] = idOf(reference.uri).map((id) => context.ids.find(id) ?? 0);
      if (!isSameDocument(reference.uri) || context.tree.contains(signature, target ?? 0)) return undefined;
      const streamable = asStreamable(context, reference);
      // The file does not hold the new Signature, and still holds those that it replaces.
      return {
        streamable: streamable.leaveOut === 'all' ? streamable : { ...streamable, leaveOut: gone },
        digest: plan.references[index].digest,
      };
    });
    const values = await digestXml(
      source,
      context,
      jobs.filter((job) => job !== undefined),
    );
    return jobs.map((job) => job && values.shift()?.());
  });
  const all = withRemovals(
    edits[0],
    removed.map((element) => removal(tree, element)),
  );
  for await (const chunk of spliced(() => source.chunks(), skeleton.encoding, all.map(skeleton.inDocument)))
    await write(chunk);
}

/** A skeleton that holds every element that the new signature names, or that an existing one does. */
async function skeletonFor(source: Source, options: SignOptions): Promise<Skeleton> {
  const { references = [], placement: { target } = {}, keyInfo, objects = [] } = options;
  if (references.some((reference) => reference?.xpath !== undefined)) {
    throw new NeedsMemory('an XPath selector');
  }
  const ids = [
    ...references.flatMap((reference) => idOf(reference?.uri)),
    ...selectorIds(target),
    ...[options, keyInfo || {}, ...references, ...objects].flatMap((holder) => holder?.id ?? []),
  ];
  const skeleton = await readSkeleton(source, options, ids);
  const missing = missingTargets(skeleton.tree, options);
  return missing.length === 0 ? skeleton : readSkeleton(source, options, [...ids, ...missing]);
}

/** The IDs that existing signatures refer to and a skeleton lacks. It shows what breaks them only if they could stream. */
function missingTargets(tree: Tree, options: SignOptions): string[] {
  const context = createContext(tree, options, parsingOptions(options));
  const { limits } = context.parsing;
  if (tree.signatureElements[0] === tree.root) throw new NeedsMemory('an enveloping signature');
  return tree.signatureElements.flatMap((element) => {
    try {
      const references = readReferences(tree, readSignature(tree, element, limits), limits);
      const ids = references.flatMap(
        (reference) => (isSameDocument(reference.uri) && asStreamable(context, reference).id) || [],
      );
      return ids.filter((id) => context.ids.find(id) === undefined);
    } catch (error) {
      // Laying out refuses or replaces a signature that cannot be read.
      if (error instanceof XmlSealError) return [];
      throw error;
    }
  });
}

/** Puts the streamed digests in, signs, and returns the edits that add the Signature. */
async function finish(
  layout: Layout,
  options: SignOptions,
  stream: (references: readonly ReferenceSyntax[]) => Promise<(Uint8Array | undefined)[]>,
): Promise<Edit[]> {
  const { context } = layout;
  const { syntax, references } = readBack(layout, options);
  const streamed = await stream(references);
  const hashes = references.map(({ digestValue }, index) => streamed[index] ?? base64Of(context.tree, digestValue));
  const digests = fillIn(context.tree, syntax, references, hashes);
  const value = await options.signer.sign(canonicalSignedInfo(context, syntax), { signal: options.signal });
  return layout.edits(digests, toBase64(value));
}

/** All the edits of the skeleton, given one that was made after `removals`. */
function withRemovals(edit: Edit, removals: readonly Edit[]): Edit[] {
  let shift = 0;
  for (const { start, end } of removals) if (start <= edit.start + shift) shift += end - start;
  return [...removals, { ...edit, start: edit.start + shift, end: edit.end + shift }].sort((a, b) => a.start - b.start);
}
