// Signing a file again replaces the signature that the same key made over the same thing.

import { DSIG } from '../algorithms/uris';
import type { Context } from '../dsig/context';
import { isSameDocument, parseTarget } from '../dsig/references/dereference';
import { usualExpression } from '../dsig/references/transforms/xpath';
import type { SignOptions, TransformOptions } from '../dsig/sign/options';
import { findInsertionPoint, nameReferences } from '../dsig/sign/plan';
import type { Supersedes } from '../dsig/sign/prepare';
import { base64Of } from '../dsig/syntax/elements';
import { readSignatureMethod } from '../dsig/syntax/methods';
import { readReferences, readSignature, readSignatureValue, type SignatureSyntax } from '../dsig/syntax/signature';
import { canonicalSignedInfo } from '../dsig/syntax/signed-info';
import { isSignatureOf } from '../engine/check';
import type { Signer } from '../engine/signer';
import { publicHalf } from '../engine/signing';
import { isVerdict } from '../errors';
import { equalBytes } from '../runtime/bytes';
import { trimSpace } from '../xml/chars';

/** A reference's URI, and for each of its transforms the text of any expressions in it. */
type Target = readonly [uri: string | undefined, expressions: readonly string[]];

export function supersededBy(options: SignOptions): Supersedes {
  return async (context, element) => {
    const { tree, parsing } = context;
    if (element === tree.root || (options.form ?? 'enveloped') !== 'enveloped') return false;
    // A countersignature would go with it.
    if (tree.signatureElements.some((other) => other !== element && tree.contains(element, other))) return false;
    const { references } = await nameReferences(context, options.references ?? [{ uri: '' }]);
    const planned = references.map(({ uri, transforms = [] }): Target => [uri, [transforms].flat().map(expressionsOf)]);
    try {
      const syntax = readSignature(tree, element, parsing.limits);
      const old = readReferences(tree, syntax, parsing.limits);
      const signed = old.map(({ uri, transforms }): Target => [uri, transforms.map((step) => tree.text(step.element))]);
      if (targetsOf(context, signed) !== targetsOf(context, planned)) return false;
      if (await isOfEnclosedDocument(context, element, signed, options)) return false;
      return namesCertificateOf(context, syntax, options.signer) || (await isMadeBy(context, syntax, options.signer));
    } catch (error) {
      if (isVerdict(error)) return false;
      throw error;
    }
  };
}

/** The same for two lists of references to the same things. The root by ID counts as the document. */
function targetsOf({ tree, ids }: Context, references: readonly Target[]): string {
  const targets = references.map(([uri, expressions]) => {
    const target = isSameDocument(uri) ? parseTarget(uri) : undefined;
    const name = !target ? uri : target.id === undefined || ids.find(target.id) === tree.root ? '' : `#${target.id}`;
    return JSON.stringify([name, expressions.map(trimSpace).filter((text) => text !== '' && !usualExpression(text))]);
  });
  return [...new Set(targets)].sort().join();
}

/** The text that a transform will hold once it is written. Laying out refuses one that is not of its type. */
function expressionsOf(transform: TransformOptions): string {
  if (typeof transform !== 'object' || transform === null) return '';
  if ('xpath' in transform) return String(transform.xpath);
  if ('filters' in transform)
    return [transform.filters]
      .flat()
      .map((step) => step?.xpath)
      .join('');
  return String(transform.xml ?? '').replace(/<[^<>]*>/g, '');
}

/** URI="" deep in a file may mean a signed document that was put there, and not the file. */
async function isOfEnclosedDocument(
  context: Context,
  element: number,
  signed: readonly Target[],
  { placement }: SignOptions,
): Promise<boolean> {
  const parent = context.tree.parent(element);
  const namesDocument = signed.some(([uri]) => isSameDocument(uri) && parseTarget(uri)?.id === undefined);
  return (
    namesDocument && parent !== context.tree.root && parent !== (await findInsertionPoint(context, placement)).parent
  );
}

/** This still shows after an editor has indented the Signature, which breaks its value. */
function namesCertificateOf({ tree }: Context, { keyInfo }: SignatureSyntax, { certificates: [own] }: Signer): boolean {
  if (keyInfo === undefined || own === undefined) return false;
  const [first] = tree
    .childrenNamed(keyInfo, DSIG, 'X509Data')
    .flatMap((data) => tree.childrenNamed(data, DSIG, 'X509Certificate'));
  return first !== undefined && equalBytes(base64Of(tree, first), own.der);
}

async function isMadeBy(context: Context, syntax: SignatureSyntax, signer: Signer): Promise<boolean> {
  const { algorithm } = readSignatureMethod(context.tree, syntax.signatureMethod);
  const signedInfo = canonicalSignedInfo(context, syntax);
  const value = readSignatureValue(context.tree, syntax);
  if (algorithm.keyType === 'hmac')
    return algorithm.name === signer.algorithm && equalBytes(await signer.sign(signedInfo), value);
  const key = await publicHalf(signer.publicKey);
  return key !== undefined && isSignatureOf(algorithm, key, signedInfo, value);
}
