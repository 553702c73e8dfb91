// What to do about a document of which only a part is signed. In some formats that is usual, and a profile fits.

import { excerpt, option, type Wording, words } from '../../errors';
import type { Tree } from '../../xml/tree/tree';

const SOAP =
  'That is usual for a SOAP message: check it with verifySoap from xmlseal/soap, or with "xmlseal verify --soap".';

/** By the name of the root element. */
const USUAL: readonly (readonly [namespace: string, localName: string, advice: string])[] = [
  [
    'urn:oasis:names:tc:SAML:2.0:protocol',
    'Response',
    'That is usual for a SAML login: check it with verifySamlResponse from xmlseal/saml, or with "xmlseal verify --saml".',
  ],
  ['http://schemas.xmlsoap.org/soap/envelope/', 'Envelope', SOAP],
  ['http://www.w3.org/2003/05/soap-envelope', 'Envelope', SOAP],
];

/** @param uris - those of the references */
export function adviceOnCoverage(tree: Tree, uris: readonly (string | undefined)[]): Wording {
  const usual = USUAL.find(([namespace, localName]) => tree.is(tree.root, namespace, localName))?.[2];
  const id = uris.find((uri) => uri !== undefined && /^#[^(]+$/.test(uri));
  const example = id === undefined ? '' : `, such as "${excerpt(id)}"`;
  const general = words`pass ${option('allowPartial')} and read only the returned content or, more safely, name the element in ${option('mustCover')}${example}.`;
  return usual ? words`${usual} To check only the signature, ${general}` : words`If that is expected, ${general}`;
}
