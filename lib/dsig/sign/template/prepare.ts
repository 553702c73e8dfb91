// Signing with `template`: the document already holds the Signature, with its digests and value left empty.

import { option, words, XmlSealError } from '../../../errors';
import { Draft } from '../../../xml/edit/splice';
import { type Context, reopen } from '../../context';
import { allReferences } from '../../references/all';
import { readSignatureMethod } from '../../syntax/methods';
import { isTemplate, readSignature } from '../../syntax/signature';
import { chooseSignatures } from '../../verify/choose';
import { withoutBreaking } from '../existing';
import { fill, mayCover, type Prepared } from '../fill';
import type { SignOptions } from '../options';
import { blankOut } from './blank';
import { signerFor } from './signer';

const templatesOf = ({ tree }: Context): number[] =>
  tree.signatureElements.filter((element) => isTemplate(tree, element));

/** Prepares the templates that the `signature` option asks for: by default all. */
export async function prepareTemplate(draft: Draft, context: Context, options: SignOptions): Promise<Prepared> {
  const all = templatesOf(context);
  const chosen = all.length === 0 ? [] : await chooseSignatures(context, options.signature);
  const templates = all.filter((element) => chosen.includes(element));
  if (templates.length === 0) throw noTemplate(all.length > 0);
  return prepareThese(draft, context, templates, options);
}

/** Prepares the first of `templates`, with a way on to the next. Any other template in the document stays as it is. */
export async function prepareThese(
  draft: Draft,
  context: Context,
  templates: readonly number[],
  options: SignOptions,
): Promise<Prepared> {
  const { tree, parsing } = context;
  const all = templatesOf(context);
  const template = firstToSign(context, templates);
  const method = readSignatureMethod(tree, readSignature(tree, template, parsing.limits).signatureMethod);
  const signer = await signerFor(method.algorithm, options.signer);
  const { result } = await withoutBreaking(draft, context, options, (remaining, within) => {
    // `replace` may have removed a signature, and with it the templates within it.
    const now = templatesOf(within);
    if (now.length < all.length) throw noTemplate(false);
    return blankOut(remaining, within, now[all.indexOf(template)], options);
  });
  const prepared = await fill(result, signer);
  const finish = (value: Uint8Array): string | Uint8Array =>
    prepared.finish(method.hmacBits === undefined ? value : value.subarray(0, method.hmacBits / 8));
  const next = (value: Uint8Array): Promise<Prepared> => {
    const signed = Draft.parse(finish(value), parsing);
    const after = reopen(context, signed);
    const waiting = all.filter((element) => element !== template);
    const rest = templatesOf(after).filter((_, index) => templates.includes(waiting[index]));
    return prepareThese(signed, after, rest, options);
  };
  return { ...prepared, finish, next: templates.length > 1 ? next : undefined };
}

function noTemplate(hasOthers: boolean): XmlSealError {
  const message = hasOthers
    ? words`${option('signature')} selects a Signature that is signed already. Select one whose SignatureValue is empty.`
    : words`${option('template')} needs a Signature in the document whose SignatureValue is empty, and there is none.`;
  return new XmlSealError('ERR_SIGNATURE_NOT_FOUND', message);
}

/** A template that covers no other. If each may cover another, the innermost. */
function firstToSign(context: Context, templates: readonly number[]): number {
  if (templates.length === 1) return templates[0];
  const { tree, parsing } = context;
  const syntaxes = templates.map((element) => readSignature(tree, element, parsing.limits));
  const independent = syntaxes.find((syntax) => {
    const changing = syntaxes
      .filter((other) => other !== syntax)
      .flatMap(({ signedInfo, signatureValue, keyInfo }) => [signedInfo, signatureValue, keyInfo ?? signedInfo]);
    return !allReferences(context, syntax).some((reference) => mayCover(context, reference, changing));
  });
  const depthOf = (element: number): number => (element === tree.root ? 0 : 1 + depthOf(tree.parent(element)));
  return independent?.element ?? templates.reduce((a, b) => (depthOf(b) > depthOf(a) ? b : a));
}
