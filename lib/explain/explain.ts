import type { XmlInput } from '../xml/parser/parse';
import type { Inspection, InspectOptions } from './inspection';
import type { ExplainOptions } from './options';
import type { Explanation } from './report';

/**
 * Says why a document's signatures fail. It also reads base64, a form's body or a URL.
 * `valid` is the verdict of `verify`, and nothing in the result is verified
 * content. It throws only for a fault of the call, such as a wrong option or a key that does not load.
 *
 * @example
 * ```ts
 * const { valid, causes } = await explain(xml, { keys: [certificate] });
 * if (!valid) console.log(causes[0].cause, causes[0].message);
 * ```
 */
export async function explain(xml: XmlInput, options: ExplainOptions = {}): Promise<Explanation> {
  const { investigate } = await import('./investigate');
  return (await investigate(xml, options ?? {})).explanation;
}

/**
 * What a document claims: its signers, what they cover, what is encrypted, and the fields of SAML, SOAP and XAdES. It
 * takes no key and gives no verdict, so anyone may have written any of it. It throws if the input is not XML.
 *
 * @example
 * ```ts
 * const { signatures, saml } = await inspect(form.SAMLResponse);
 * console.log('claims to be from', saml?.issuer, signatures[0]?.certificates[0]?.subject);
 * ```
 */
export async function inspect(xml: XmlInput, options: InspectOptions = {}): Promise<Inspection> {
  const { readClaims } = await import('./claims/read');
  return readClaims(xml, options ?? {});
}
