// XMLDSig §6.6: the transforms that need no XPath, and the caller's own.

import { canonicalBytes } from '../../../c14n/canonicalizer';
import { C14N } from '../../../c14n/method';
import { forEachRow, type Selection, subtree, without } from '../../../c14n/selection';
import { excerpt, reasonOf } from '../../../errors';
import { fromBase64 } from '../../../runtime/base64';
import { asBytes } from '../../../runtime/bytes';
import { utf8Bytes, utf8Text } from '../../../runtime/platform';
import type { Context, CustomTransform } from '../../context';
import { readCanonicalization } from '../../syntax/methods';
import { NOTHING } from '../coverage';
import { canonicalOctets, type Octets, toNodes, toOctets, type Transform, transformFailed } from './data';

export const canonicalization: Transform = (data, step) => {
  const { context, element, uri } = step;
  return canonicalOctets(toNodes(data, step), readCanonicalization(context.tree, element, uri), context);
};

/**
 * Removes the one Signature that holds this transform: by identity, not by name. Once an earlier transform has made
 * bytes of the document, that Signature is not among the nodes, and nothing is removed. Java does the same.
 */
export const envelopedSignature: Transform = (data, step) => {
  const { context, reference } = step;
  const isExternal = reference.uri !== '' && reference.uri?.[0] !== '#';
  if (isExternal) {
    throw transformFailed(
      step,
      "the enveloped-signature transform only applies to nodes of the signature's own document",
    );
  }
  if (!context.tree.signatureElements.includes(reference.signature)) {
    throw transformFailed(step, 'the enveloped-signature transform stands in no Signature');
  }
  const { selection, ids, parsedFrom } = toNodes(data, step);
  const isOwn = selection.tree === context.tree;
  return { selection: isOwn ? without(selection, [reference.signature]) : selection, ids, parsedFrom };
};

export const base64: Transform = (data, step) => {
  const bytes = fromBase64('selection' in data ? selectedText(data.selection, step.context) : data.bytes);
  if (bytes === undefined) throw transformFailed(step, 'its content is not base64');
  step.context.output.spend(bytes.length);
  return { bytes, covers: NOTHING };
};

function selectedText(selection: Selection, { output }: Context): string {
  const { tree, filter, root } = selection;
  let text = '';
  forEachRow(selection, (row) => {
    if (tree.isText(row) && filter?.has(row) !== false) text += tree.value(row);
  });
  output.spend(tree.weight(root) + text.length / 4);
  return text;
}

/** Copies what a caller's function returned, so that it cannot change between the digest and the result. */
export function callerOctets(value: unknown): Octets | undefined {
  if (typeof value === 'string') return { bytes: new Uint8Array(utf8Bytes(value)), covers: NOTHING, isDecoded: true };
  const bytes = asBytes(value);
  return bytes && { bytes: new Uint8Array(bytes), covers: NOTHING };
}

export function custom(transform: CustomTransform): Transform {
  return async (data, step) => {
    const { context, element, uri } = step;
    const { bytes } = await toOctets(data, context);
    const parameters = utf8Text(canonicalBytes(subtree(context.tree, element, false), C14N, context.output));
    let result;
    try {
      result = callerOctets(await transform(bytes, { parameters }));
    } catch (error) {
      throw transformFailed(step, `the transform ${excerpt(uri)} failed: ${reasonOf(error)}`, error);
    }
    if (!result) throw transformFailed(step, `the transform ${excerpt(uri)} returned neither bytes nor a string`);
    return result;
  };
}
