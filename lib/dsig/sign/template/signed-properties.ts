// A template may hold XAdES properties. Those that only the signer can know are filled in where they are empty.

import { DSIG } from '../../../algorithms/uris';
import type { Signer } from '../../../engine/signer';
import { cannotFill, certificateAt, fillIssuerSerial, isEmpty } from '../../../keyinfo/fill';
import { toBase64 } from '../../../runtime/base64';
import { digest } from '../../../runtime/platform';
import { contentReplacement, type Edit } from '../../../xml/edit/splice';
import type { Tree } from '../../../xml/tree/tree';
import { algorithmOf, Children } from '../../syntax/elements';
import { requireDigest } from '../../syntax/methods';

/** Whether an element is in the namespace of any version of XAdES. */
export const isXades = (tree: Tree, element: number): boolean =>
  tree.binding(element).uri.startsWith('http://uri.etsi.org/01903/');

/** The XAdES elements that a path of local names leads to. */
function below(tree: Tree, parents: readonly number[], ...path: string[]): readonly number[] {
  const step = (elements: readonly number[], name: string): number[] =>
    elements
      .flatMap((parent) => tree.children(parent))
      .filter((child) => isXades(tree, child) && tree.localName(child) === name);
  return path.reduce(step, parents);
}

const signatureProperties = (tree: Tree, objects: readonly number[]): readonly number[] =>
  below(tree, objects, 'QualifyingProperties', 'SignedProperties', 'SignedSignatureProperties');

/** The optional properties in which a signer says who or where they are. The schema allows one of each. */
export function signerStatements(tree: Tree, objects: readonly number[]): number[] {
  const names = ['SignatureProductionPlace', 'SignatureProductionPlaceV2', 'SignerRole', 'SignerRoleV2'];
  return names.flatMap((name) => below(tree, signatureProperties(tree, objects), name).slice(0, 1));
}

export async function fillSignedProperties(tree: Tree, objects: readonly number[], signer: Signer): Promise<Edit[]> {
  const properties = signatureProperties(tree, objects);
  const now = new Date().toISOString().replace(/\.\d+/, '');
  const times = below(tree, properties, 'SigningTime').filter((time) => isEmpty(tree, time));
  const edits = times.map((time) => contentReplacement(tree, time, now));
  for (const holder of ['SigningCertificate', 'SigningCertificateV2']) {
    for (const [index, cert] of below(tree, properties, holder, 'Cert').entries())
      edits.push(...(await fillCert(tree, cert, signer, index)));
  }
  return edits;
}

/** @param index - which certificate of the signer's chain it stands for */
async function fillCert(tree: Tree, cert: number, signer: Signer, index: number): Promise<Edit[]> {
  const edits = [];
  for (const certDigest of below(tree, [cert], 'CertDigest')) {
    const children = new Children(tree, certDigest);
    const { name } = requireDigest(algorithmOf(tree, children.required('DigestMethod', DSIG)));
    const value = children.required('DigestValue');
    if (!isEmpty(tree, value)) continue;
    const { der } = certificateAt(tree, value, signer, index);
    edits.push(contentReplacement(tree, value, toBase64(await digest(name, der))));
  }
  for (const issuerSerial of below(tree, [cert], 'IssuerSerial'))
    edits.push(...(await fillIssuerSerial(tree, issuerSerial, signer, index)));
  const unfilled = below(tree, [cert], 'IssuerSerialV2').find((element) => isEmpty(tree, element));
  if (unfilled !== undefined) throw cannotFill(tree, unfilled, 'It is optional, so remove it');
  return edits;
}
