// Signing in which the document or the detached data is streamed. The Signature is laid out in a skeleton by the code
// that signs in memory, and then given the digests of the real thing.

import { findCanonicalization } from '../../c14n/method';
import { option, XmlSealError } from '../../errors';
import { toBase64 } from '../../runtime/base64';
import { utf8Bytes, utf8Length, utf8Text } from '../../runtime/platform';
import type { Write } from '../../runtime/types';
import { type Edit, removal } from '../../xml/edit/splice';
import { spliced } from '../../xml/stream/splice';
import type { Tree } from '../../xml/tree/tree';
import { createContext, DOTNET_OPTION, parsingOptions } from '../context';
import { isSameDocument, parseTarget } from '../references/dereference';
import { checkOptions } from '../sign/check-options';
import type { Supersedes } from '../sign/existing';
import { fill, overBlank, overwrite } from '../sign/fill';
import { type Layout, layOut } from '../sign/layout';
import type { SignOptions } from '../sign/options';
import { openToSign } from '../sign/prepare';
import { requireDigest } from '../syntax/methods';
import { readReferences, readSignature } from '../syntax/signature';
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
  if (options.template || options.like !== undefined)
    throw new NeedsMemory(option(options.template ? 'template' : 'like'));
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
  const { layout } = await fillInSkeleton(utf8Bytes('<_/>'), options);
  const stable = unchanging(source);
  const values = [];
  for (const reference of layout.references) {
    const job = { digest: requireDigest(reference.digestUri) };
    values.push(
      reference.uri === options.uri ? await digestExternal(stable, layout.context, reference, job) : undefined,
    );
  }
  await write(utf8Bytes((await finish(layout, options, values)).text));
}

async function signEnveloped(
  source: Source,
  options: SignOptions,
  write: Write,
  supersedes?: Supersedes,
): Promise<void> {
  const skeleton = await skeletonFor(source, options);
  const { tree } = skeleton;
  const { layout, removed } = await fillInSkeleton(utf8Text(tree.bytes, 0, tree.sourceEnd), options, supersedes);
  const { context, syntax, references } = layout;
  const gone = removed.map((element) => tree.signatureElements.indexOf(element));
  context.output.addInput(source.size);
  const jobs = references.map((reference): Job | undefined => {
    const [target] = idOf(reference.uri).map((id) => context.ids.find(id) ?? 0);
    if (!isSameDocument(reference.uri) || context.tree.contains(syntax.element, target ?? 0)) return undefined;
    const streamable = asStreamable(context, reference);
    // The file does not hold the new Signature, and still holds those that it replaces.
    return {
      streamable: streamable.leaveOut === 'all' ? streamable : { ...streamable, leaveOut: gone },
      digest: requireDigest(reference.digestUri),
    };
  });
  const outcomes = await digestXml(
    source,
    context,
    jobs.filter((job) => job !== undefined),
  );
  const values = jobs.map((job) => job && outcomes.shift()?.());
  const all = withRemovals(
    await finish(layout, options, values),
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
  if (references.some((reference) => isSameDocument(reference?.uri) && !parseTarget(reference.uri))) {
    throw new NeedsMemory('an XPointer');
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

/** Lays the Signature out and fills it in as if `skeleton` were the document. */
async function fillInSkeleton(
  skeleton: string | Uint8Array,
  options: SignOptions,
  supersedes?: Supersedes,
): Promise<{ layout: Layout; removed: number[] }> {
  const { draft, context } = openToSign(skeleton, options);
  const { layout, removed } = await layOut(draft, context, options, supersedes);
  await fill(layout, options.signer);
  return { layout, removed };
}

/**
 * Puts the streamed digests in, signs, and returns the edit that adds the finished Signature.
 *
 * @param streamed - for each reference, its digest if the skeleton could not give that
 */
async function finish(
  { context, syntax, references, edits: [edit] }: Layout,
  { signer, signal }: SignOptions,
  streamed: readonly (Uint8Array | undefined)[],
): Promise<Edit> {
  const { tree } = context;
  streamed.forEach((value, index) => value && overwrite(tree, references[index].digestValue, toBase64(value)));
  const value = toBase64(await signer.sign(canonicalSignedInfo(context, syntax), { signal }));
  const { start, end } = overBlank(tree, syntax.signatureValue);
  const rest = utf8Text(tree.bytes, end, edit.start + utf8Length(edit.text));
  return { ...edit, text: utf8Text(tree.bytes, edit.start, start) + value + rest };
}

/** All the edits of the skeleton, given one that was made after `removals`. */
function withRemovals(edit: Edit, removals: readonly Edit[]): Edit[] {
  let shift = 0;
  for (const { start, end } of removals) if (start <= edit.start + shift) shift += end - start;
  return [...removals, { ...edit, start: edit.start + shift, end: edit.end + shift }].sort((a, b) => a.start - b.start);
}
