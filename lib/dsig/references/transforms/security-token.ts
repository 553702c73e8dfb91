// WS-Security 1.1 §8.3, the STR Dereference Transform: in place of a SecurityTokenReference, the token is digested.

import { WSSE } from '../../../algorithms/uris';
import { subtree } from '../../../c14n/selection';
import type { Signer } from '../../../engine/signer';
import { namedCertificates } from '../../../keyinfo/read';
import { readTokenReference, type TokenReference, ValueType } from '../../../keyinfo/token-reference';
import type { Certificate } from '../../../keys/key';
import { toBase64 } from '../../../runtime/base64';
import { concatBytes } from '../../../runtime/bytes';
import { utf8Bytes } from '../../../runtime/platform';
import { TrustedKeys, type TrustOptions } from '../../../trust/trusted-keys';
import { Markup } from '../../../xml/edit/markup';
import type { DocumentOptions } from '../../context';
import { Children } from '../../syntax/elements';
import { readCanonicalization } from '../../syntax/methods';
import { NOTHING } from '../coverage';
import { canonicalOctets, type Nodes, type Step, toNodes, type Transform, transformFailed } from './data';

/** The certificates that the call was given, whether it signs or verifies. */
async function knownCertificates(
  options: DocumentOptions & TrustOptions & { signer?: Signer },
): Promise<Certificate[]> {
  const trusts = [options.keys ?? []].flat().length > 0 || options.trust !== undefined;
  return [...(options.signer?.certificates ?? []), ...(trusts ? (await TrustedKeys.load(options)).certificates : [])];
}

/** A certificate that is no token in the document is put into a BinarySecurityToken with the reference's prefix. */
async function tokenOf(reference: TokenReference, element: number, step: Step): Promise<Nodes> {
  const { context } = step;
  const { tree, ids, options } = context;
  if (reference.form === 'token')
    return { selection: subtree(tree, reference.element, false), ids, parsedFrom: undefined };
  let text;
  if (reference.form === 'certificate') text = tree.text(reference.element).replace(/[^\w+/=]/g, '');
  else {
    const [certificate] = await namedCertificates(context, element, reference, await knownCertificates(options));
    if (!certificate) {
      const cause = `it signs a certificate that it only names (by ${reference.form}), and that certificate was not given`;
      throw transformFailed(step, `${cause}. A public key alone is not enough`);
    }
    text = toBase64(certificate.der);
  }
  const wsse = new Markup(tree.binding(element).prefix.name, WSSE);
  const token = wsse.element('BinarySecurityToken', { ...wsse.declaration, ValueType: ValueType.Certificate }, text);
  return toNodes({ bytes: utf8Bytes(token), covers: NOTHING }, step);
}

export const securityToken: Transform = async (data, step) => {
  const { context } = step;
  const { tree } = context;
  const input = 'selection' in data ? data.selection : undefined;
  if (input?.tree !== tree || input.filter || !tree.is(input.root, WSSE, 'SecurityTokenReference')) {
    throw transformFailed(step, 'the STR-Transform applies only to the ID of a SecurityTokenReference');
  }
  const parameters = new Children(tree, step.element).required('TransformationParameters', WSSE);
  const method = readCanonicalization(tree, new Children(tree, parameters).required('CanonicalizationMethod'));
  const reference = readTokenReference(context, input.root);
  if (!reference) throw transformFailed(step, 'its SecurityTokenReference leads to no token in the document');

  // The token's start tag always declares the default namespace, as xmlns="" if there is none.
  const token = await tokenOf(reference, input.root, step);
  const inclusivePrefixes = [...method.inclusivePrefixes, '#default'];
  const { bytes } = await canonicalOctets(token, { ...method, inclusivePrefixes }, context);
  const source = token.selection.tree;
  const apex = reference.form === 'token' ? reference.element : source.root;
  const nameEnd = 1 + source.nameEnd(apex) - source.nameStart(apex);
  const declaration = utf8Bytes(source.namespacesAt(apex).has('') ? '' : ' xmlns=""');
  // The SecurityTokenReference is not digested, so anyone can point it at a copy elsewhere. No element counts as covered.
  return { bytes: concatBytes([bytes.subarray(0, nameEnd), declaration, bytes.subarray(nameEnd)]), covers: NOTHING };
};
