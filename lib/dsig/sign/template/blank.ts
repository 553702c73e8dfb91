// Turns a template into a blank Signature: the signer's details are written, and each digest gets room.

import { fillKeyInfo } from '../../../keyinfo/fill';
import { fromBase64 } from '../../../runtime/base64';
import { contentReplacement, type Draft } from '../../../xml/edit/splice';
import { type Context, reopen } from '../../context';
import { allReferences } from '../../references/all';
import { isSameDocument } from '../../references/dereference';
import { textOf } from '../../syntax/elements';
import { requireDigest } from '../../syntax/methods';
import { readSignature, type ReferenceSyntax } from '../../syntax/signature';
import type { Changed } from '../existing';
import { type Blank, BLANK_VALUE, blankDigest } from '../fill';
import type { SignOptions } from '../options';
import { fillSignedProperties } from './signed-properties';

/** A digest that the template gives for external data stands, unless `resolve` has the data. */
async function isGiven({ tree, options }: Context, { uri, digestUri, digestValue }: ReferenceSyntax): Promise<boolean> {
  const given = fromBase64(textOf(tree, digestValue));
  if (isSameDocument(uri) || given?.length !== requireDigest(digestUri).length) return false;
  try {
    return (await options.resolve?.(uri ?? '')) === undefined;
  } catch {
    // Digesting asks again, and reports the failure.
    return false;
  }
}

export async function blankOut(
  draft: Draft,
  context: Context,
  template: number,
  { signer, keyInfo, like }: SignOptions,
): Promise<Blank & Changed> {
  const { tree, parsing } = context;
  const before = readSignature(tree, template, parsing.limits);
  const details = { signer, keyName: keyInfo ? keyInfo.keyName : undefined };
  const edits = [contentReplacement(tree, before.signatureValue, BLANK_VALUE)];
  if (before.keyInfo !== undefined) edits.push(...(await fillKeyInfo(tree, before.keyInfo, details)));
  edits.push(...(await fillSignedProperties(tree, before.objects, signer)));
  const isBlank: boolean[] = [];
  for (const reference of allReferences(context, before)) {
    isBlank.push(!(await isGiven(context, reference)));
    if (!isBlank.at(-1)) continue;
    const blank = blankDigest(requireDigest(reference.digestUri));
    // xmlsec1 breaks a digest after 64 characters. The break is signed, so it takes the same to give the same value.
    const lines = like === undefined ? blank.replace(/.{64}(?!$)/g, '$&\n') : blank;
    edits.push(contentReplacement(tree, reference.digestValue, lines));
  }
  const blanked = draft.edit(edits.sort((a, b) => a.start - b.start));
  const after = reopen(context, blanked);
  const others = after.tree.signatureElements;
  const syntax = readSignature(after.tree, others[tree.signatureElements.indexOf(template)], parsing.limits);
  const references = allReferences(after, syntax).filter((_, index) => isBlank[index]);
  return { draft: blanked, context: after, syntax, references, others };
}
