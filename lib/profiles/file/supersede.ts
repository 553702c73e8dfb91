// Signing a file again replaces the signature that the same key made over the same thing.

import type { Context } from '../../dsig/context';
import { isSameDocument, parseTarget } from '../../dsig/dereference';
import { base64Of } from '../../dsig/elements';
import { readSignatureMethod } from '../../dsig/methods';
import type { SignOptions } from '../../dsig/sign/options';
import { nameReferences } from '../../dsig/sign/plan';
import type { Supersedes } from '../../dsig/sign/prepare';
import { canonicalSignedInfo } from '../../dsig/signed-info';
import { readReferences, readSignature, readSignatureValue, type SignatureSyntax } from '../../dsig/syntax';
import { DSIG } from '../../algorithms/uris';
import { isSignatureOf } from '../../engine/check';
import type { Signer } from '../../engine/signer';
import { publicHalf } from '../../engine/signing';
import { isVerdict } from '../../errors';
import { equalBytes } from '../../runtime/bytes';

export function supersededBy(options: SignOptions): Supersedes {
  return async (context, element) => {
    const { tree, parsing } = context;
    if (element === tree.root || (options.form ?? 'enveloped') !== 'enveloped') return false;
    const planned = await nameReferences(context, options.references ?? [{ uri: '' }]);
    try {
      const syntax = readSignature(tree, element, parsing.limits);
      const old = readReferences(tree, syntax, parsing.limits);
      if (targetsOf(context, old) !== targetsOf(context, planned.references)) return false;
      return namesCertificateOf(context, syntax, options.signer) || (await isMadeBy(context, syntax, options.signer));
    } catch (error) {
      if (isVerdict(error)) return false;
      throw error;
    }
  };
}

/** The same for two lists of references to the same things. The root by ID counts as the document. */
function targetsOf({ tree, ids }: Context, references: readonly { uri: string | undefined }[]): string {
  const targets = references.map(({ uri }) => {
    const target = isSameDocument(uri) ? parseTarget(uri) : undefined;
    if (!target) return uri;
    return target.id === undefined || ids.find(target.id) === tree.root ? '' : `#${target.id}`;
  });
  return JSON.stringify([...new Set(targets)].sort());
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
