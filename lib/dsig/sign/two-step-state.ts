// The string that is kept between the two steps. A release reads every version that an earlier one wrote.
//
// Version 1 is "xmlseal-prepared.1." and five fields in base64 with a "." between them: a JSON header, the public key,
// the canonical SignedInfo, the document with a blank value, and the SHA-256 of all the text before that last field.

import { parametersOf, type SignatureParameters } from '../../algorithms/parameters';
import type { SignatureAlgorithm } from '../../algorithms/signatures';
import { excerpt, invalidArgument } from '../../errors';
import { fromBase64, toBase64 } from '../../runtime/base64';
import { digest, utf8Bytes, utf8Text } from '../../runtime/platform';

const LABEL = 'xmlseal-prepared';
const VERSION = '1';

interface Place {
  /** Whether the document came as a string, and so goes back as one. */
  readonly isText: boolean;
  /** Where the first character of the value goes, and the bytes from each to the next. */
  readonly offset: number;
  readonly stride: number;
}

interface Content extends Place {
  readonly spki: Uint8Array;
  readonly signedInfo: Uint8Array;
  readonly document: Uint8Array;
}

interface Header extends Place {
  readonly algorithm: string;
  readonly parameters?: Omit<SignatureParameters, 'context'>;
  readonly context?: string;
}

const checksum = async (text: string): Promise<string> => toBase64(await digest('sha256', utf8Bytes(text)));

export async function writeState(state: Content & { method: SignatureAlgorithm }): Promise<string> {
  const { method, spki, signedInfo, document, ...place } = state;
  const all = parametersOf(method);
  const { context, ...parameters } = all ?? {};
  const header: Header = {
    algorithm: method.name,
    parameters: all && parameters,
    context: context && toBase64(context),
    ...place,
  };
  const fields = [utf8Bytes(JSON.stringify(header)), spki, signedInfo, document].map(toBase64);
  const text = `${[LABEL, VERSION, ...fields].join('.')}.`;
  return text + (await checksum(text));
}

export async function readState(
  state: string,
): Promise<Content & { algorithm: string; parameters?: SignatureParameters }> {
  const [label, version = '', ...fields] = typeof state === 'string' ? state.trim().split('.', 8) : [];
  if (label !== LABEL) throw invalidArgument('state must be the string of that name that prepareSignature gave.');
  if (version !== VERSION) {
    throw invalidArgument(
      `This state has version ${excerpt(version, 10)}, and this release reads ${VERSION}. Upgrade xmlseal, or prepare again.`,
    );
  }
  const sum = fields.pop();
  const isIntact = fields.length === 4 && sum === (await checksum(`${[label, version, ...fields].join('.')}.`));
  const [json, spki, signedInfo, document] = isIntact ? fields.map(fromBase64) : [];
  const header = json && readHeader(json);
  if (!header || !spki || !signedInfo || !document)
    throw invalidArgument('The state was cut short or changed while it was stored. Prepare the signature again.');
  const { algorithm, parameters, context, isText, offset, stride } = header;
  const all = context === undefined ? parameters : { ...parameters, context: fromBase64(String(context)) };
  return { algorithm, parameters: all, spki, signedInfo, document, isText, offset, stride };
}

function readHeader(json: Uint8Array): Header | undefined {
  try {
    const header = JSON.parse(utf8Text(json)) as Header;
    return Number.isInteger(header.offset) && Number.isInteger(header.stride) ? header : undefined;
  } catch {
    return undefined;
  }
}
