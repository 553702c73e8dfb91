// Input as people have it: XML, or a message in base64, in a form's body or in a URL.

import { type Limits, resolveLimits } from '../limits';
import type { DecodingStep } from '../profiles/saml/encodings';
import { asBytes, latin1Text } from '../runtime/bytes';
import { Byte } from '../xml/chars';
import type { XmlInput } from '../xml/parser/parse';

export interface DecodedInput {
  readonly xml: XmlInput;
  /** Absent if the input was left as it is. */
  readonly steps?: readonly DecodingStep[];
  /** The URL or query, if it has a signature of its own, as in SAML's HTTP-Redirect binding. */
  readonly signedRedirect?: string;
}

/** The input as text, unless it has a "<", which every document has and no encoded one. */
function encodedText(input: XmlInput, { maxDocumentBytes }: Limits): string | undefined {
  if (typeof input === 'string') return input.length > maxDocumentBytes || input.includes('<') ? undefined : input;
  const bytes = asBytes(input);
  if (!bytes || bytes.length > maxDocumentBytes || bytes.includes(Byte.Less)) return undefined;
  // PowerShell writes UTF-16, in which ASCII has a zero after each character.
  return latin1Text(bytes).replace(/^\xff\xfe|^\xef\xbb\xbf|\0/g, '');
}

export async function decodeInput(
  input: XmlInput,
  options: { readonly limits?: Partial<Limits> },
): Promise<DecodedInput> {
  const given = encodedText(input, resolveLimits(options.limits));
  if (given === undefined) return { xml: input };
  // A log or a browser's tools may show the value in quotes.
  const text = given.replace(/^\ufeff/, '').replace(/^\s*(["'])([^"']*)\1\s*$/, '$2');
  const decoded = await (await import('../profiles/saml/encodings')).undoEncodings(text);
  if (!decoded) return { xml: input };
  const { bytes, steps } = decoded;
  const isSigned = steps.includes('deflate') && /(^|[?&])Signature=/.test(text);
  return { xml: bytes, steps, signedRedirect: isSigned ? text.trim() : undefined };
}

const STEPS: Readonly<Record<DecodingStep, string>> = {
  url: 'took the message out of a URL',
  form: "took the message out of a form's body",
  'percent-encoding': 'undid percent-encoding',
  spaces: 'put "+" back in place of spaces',
  base64: 'decoded base64',
  deflate: 'inflated it (DEFLATE)',
};

/** How the input was decoded, as a sentence. */
export function describeSteps(steps: readonly DecodingStep[]): string {
  return `To get XML, xmlseal ${steps.map((step) => STEPS[step]).join(', then ')}.`;
}
