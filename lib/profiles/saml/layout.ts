// Where assertions and signatures may stand. Values come from signed bytes whatever the layout; these rules also keep
// a document from being accepted when other software could read it another way.

import { XmlSealError } from '../../errors';
import { Kind } from '../../xml/tree/table';
import { SAML, SamlElement } from './element';
import { profileError } from './signature';

/**
 * The one Assertion or EncryptedAssertion within `root`, if there is one: `root` itself, or a child of it. What an
 * assertion holds as Advice is signed with it, and is never read or verified.
 */
export function findAssertion(root: SamlElement): SamlElement | undefined {
  const { tree } = root;
  let assertion: SamlElement | undefined;
  let advice: number | undefined;
  const isAdvice = (row: number): boolean => advice !== undefined && tree.contains(advice, row);
  for (let row = root.row, end = tree.after(row); row < end; row = tree.next(row)) {
    if (tree.kind(row) !== Kind.Element || isAdvice(row)) continue;
    if (!tree.is(row, SAML, 'Assertion') && !tree.is(row, SAML, 'EncryptedAssertion')) continue;
    if (assertion) throw wrapping(`There is a second assertion on line ${tree.line(row)}`);
    if (row !== root.row && tree.parent(row) !== root.row) {
      throw wrapping(`The assertion on line ${tree.line(row)} is not a child of the Response`);
    }
    assertion = new SamlElement(tree, row);
    if (!isEncrypted(assertion)) advice = assertion.optional('Advice')?.row;
  }
  const signable = [root, assertion].map((element) => (element && !isEncrypted(element) ? element.row : undefined));
  const stray = tree.signatureElements.find(
    (row) => tree.contains(root.row, row) && !signable.includes(tree.parent(row)) && !isAdvice(row),
  );
  if (stray !== undefined) {
    throw profileError(`The signature on line ${tree.line(stray)} belongs to neither the response nor its assertion`);
  }
  return assertion;
}

export const isEncrypted = (assertion: SamlElement): boolean => assertion.is(SAML, 'EncryptedAssertion');

function wrapping(cause: string): XmlSealError {
  const advice = 'A response must have exactly one assertion; anything else is a sign of signature wrapping.';
  return new XmlSealError('ERR_SAML_PROFILE', `${cause}. ${advice}`);
}
