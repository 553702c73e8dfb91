import type { Context } from '../../dsig/profile-api';
import { XmlSealError } from '../../errors';
import { fromBase64 } from '../../runtime/base64';
import { asBytes, latin1Text } from '../../runtime/bytes';
import type { XmlInput } from '../../xml/parser/parse';
import { parseWithoutDoctype, type ProfileOptions } from '../enveloped';
import { type DecodingStep, MAX_INFLATED_BYTES, undoEncodings } from './encodings';

/** What each encoding means where a form value is expected. Base64 is the one that belongs there. */
const MISTAKES: Record<Exclude<DecodingStep, 'base64'>, string> = {
  url: 'It is a whole URL. Pass that to verifySamlRedirect, which takes any message but a login.',
  form: "It is a form's whole body, or a query. Parse that, and pass the value of SAMLResponse or SAMLRequest.",
  'percent-encoding': 'It is still percent-encoded. Decode it with decodeURIComponent, or let a body parser do so.',
  spaces: 'It has spaces in place of "+", so it was URL-decoded once too often, or its sender did not encode it.',
  deflate:
    'It is deflated, as in the HTTP-Redirect binding, whereas the HTTP-POST binding sends the base64 of plain XML.',
};

/** Parses XML, or the base64 that the HTTP-POST binding makes of it. No XML is base64, since it has a "<". */
export async function openSaml(input: XmlInput, options: ProfileOptions): Promise<Context> {
  const encoded = typeof input === 'string' ? (input.includes('<') ? undefined : input) : asBytes(input);
  try {
    return parseWithoutDoctype((encoded && fromBase64(encoded)) ?? input, options, 'SAML');
  } catch (error) {
    throw (encoded && (await encodingMistake(encoded, error))) || error;
  }
}

/** An error that names the wrong encoding, if that is why the parser refused. The value is never repaired. */
async function encodingMistake(encoded: string | Uint8Array, error: unknown): Promise<XmlSealError | undefined> {
  const isUnreadable = error instanceof XmlSealError && ['ERR_XML_MALFORMED', 'ERR_XML_ENCODING'].includes(error.code);
  if (!isUnreadable || encoded.length > MAX_INFLATED_BYTES) return undefined;
  const decoded = await undoEncodings(typeof encoded === 'string' ? encoded : latin1Text(encoded));
  const steps = decoded?.steps.filter((step) => step !== 'base64') ?? [];
  if (steps.length === 0) return undefined;
  const mistakes = steps[0] === 'url' ? [MISTAKES.url] : [...new Set(steps)].map((step) => MISTAKES[step]);
  return new XmlSealError(error.code, `The SAML is neither XML nor the base64 of XML. ${mistakes.join(' ')}`);
}
