// All of signing but the key operation: put a blank Signature into the document, or find one there, and fill it in.

import { completeSigner } from '../../engine/custom-signer';
import { invalidArgument } from '../../errors';
import { asBytes } from '../../runtime/bytes';
import { utf8Bytes } from '../../runtime/platform';
import { Draft } from '../../xml/edit/splice';
import type { XmlInput } from '../../xml/parser/parse';
import { type Context, createContext, type DocumentOptions, parsingOptions } from '../context';
import { checkOptions } from './check-options';
import type { Supersedes } from './existing';
import { fill, type Prepared } from './fill';
import { layOut } from './layout';
import type { SignOptions } from './options';

export type { Prepared, Supersedes };

/** @param parsed - `input`, if the caller has parsed it already under `parsingOptions(options)` */
export async function prepare(
  input: XmlInput,
  given: SignOptions,
  supersedes?: Supersedes,
  parsed?: Draft,
): Promise<Prepared> {
  checkOptions(given);
  const { draft, context } = openToSign(input, given, parsed);
  const signer = await completeSigner(given.signer);
  const options = signer === given.signer ? given : { ...given, signer };
  if (options.template) return (await import('./template/prepare')).prepareTemplate(draft, context, options);
  if (options.like !== undefined) return (await import('./like/prepare')).prepareLike(draft, context, options);
  const { layout } = await layOut(draft, context, options, supersedes);
  return fill(layout, signer);
}

/** The document that gets the Signature. */
export function openToSign(
  input: XmlInput,
  options: Omit<SignOptions, 'signer'>,
  parsed?: Draft,
): { draft: Draft; context: Context } {
  const parsing = parsingOptions(options);
  const draft = parsed ?? Draft.parse(options.form === 'detached' ? standIn(input) : input, parsing);
  return { draft, context: createContext(draft.tree, withData(input, options), parsing) };
}

/** A document for a detached Signature to take the place of, so that a string gives a string and bytes give bytes. */
function standIn(input: XmlInput): XmlInput {
  if (typeof input !== 'string' && !asBytes(input))
    throw invalidArgument('A detached signature is over a string or bytes.');
  return typeof input === 'string' ? '<_/>' : utf8Bytes('<_/>');
}

/** The options, with `resolve` also knowing the data that came with the call. */
function withData(input: XmlInput, options: Omit<SignOptions, 'signer'>): DocumentOptions {
  const known = new Map<string | undefined, unknown>();
  for (const reference of options.references ?? [])
    if (reference?.data !== undefined) known.set(reference.uri, reference.data);
  if (options.form === 'detached') known.set(options.uri, input);
  if (known.size === 0) return options;
  const copies = new Map(
    [...known].map(([uri, data]) => [
      uri,
      typeof data === 'string' ? data : Uint8Array.from(asBytes(data) ?? notData()),
    ]),
  );
  return { ...options, resolve: (uri) => copies.get(uri) ?? options.resolve?.(uri) };
}

function notData(): never {
  throw invalidArgument("A reference's data must be a string or bytes.");
}
