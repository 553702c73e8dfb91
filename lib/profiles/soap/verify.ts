import { WSSE } from '../../algorithms/uris';
import {
  type Context,
  openInTurns,
  type SignedContent,
  type SignedParts,
  type VerifiedSignature,
  verifyParts,
} from '../../dsig/profile-api';
import { excerpt, option, type Wording, words, XmlSealError } from '../../errors';
import { parseUtf8, type XmlInput } from '../../xml/parser/parse';
import { answer } from '../clock';
import { refuseDoctype, withoutDoctype } from '../enveloped';
import { ATTACHMENT_TRANSFORMS, coversAttachment } from './attachments';
import {
  type Envelope,
  labelOf,
  readEnvelope,
  roleOf,
  securityBlocks,
  type SecurityHeader,
  securityHeader,
} from './envelope';
import { headersNamed, type PartNames } from './parts';
import { checkPlacement, checkSignedToken } from './placement';
import { checkTimestamp, readTimestamp, type SoapTimestamp } from './timestamp';
import { type Expectations, readExpectations, type VerifySoapOptions } from './verify-options';

/** A signed header block, or a required child of the Security header. */
export interface SoapHeader extends SignedContent {
  readonly namespace: string;
  readonly localName: string;
}

/** The parts of a message that one signature covers. Read your data from here, never from the envelope. */
export interface VerifiedSoapParts {
  readonly version: '1.1' | '1.2';
  /** The Body element. Undefined only if `requireSigned` leaves it out and it is not signed. */
  readonly body: SignedContent | undefined;
  /** The signed header blocks other than Security, and all that `requireSigned` names, in the order of their references. */
  readonly headers: readonly SoapHeader[];
  /** Undefined only if `requireSigned` leaves it out and it is not signed. */
  readonly timestamp: SoapTimestamp | undefined;
  /** The signed attachments. */
  readonly attachments: readonly SignedContent[];
  /** All the signatures of the Security header. The first covers these parts, and the others may cover anything. */
  readonly signatures: readonly VerifiedSignature[];
}

/** The result of {@link verifySoap} by default: the Body and the Timestamp are both signed. */
export interface VerifiedSoap extends VerifiedSoapParts {
  readonly body: SignedContent;
  readonly timestamp: SoapTimestamp;
}

/**
 * Verifies the WS-Security signature of a SOAP 1.1 or 1.2 message, and returns what it signed. It throws an
 * XmlSealError unless one signature covers the envelope's own Body and a current Timestamp.
 *
 * @example
 * ```ts
 * const { body, headers, timestamp } = await verifySoap(message, { keys: [certificate] });
 * const request = await body.document();
 * ```
 */
export function verifySoap(
  xml: XmlInput,
  options: VerifySoapOptions & { readonly requireSigned?: undefined },
): Promise<VerifiedSoap>;
/** Verifies a message of which `requireSigned` says what must be signed. */
export function verifySoap(xml: XmlInput, options: VerifySoapOptions): Promise<VerifiedSoapParts>;
export async function verifySoap(xml: XmlInput, options: VerifySoapOptions): Promise<VerifiedSoapParts> {
  options ??= {};
  const expected = readExpectations(options);
  const { keys, trust, now, allowLegacy, idAttributes, limits, signal } = options;
  const resolve = (uri: string) => expected.attachments.get(uri) ?? options.resolve?.(uri);
  // The keys serve the STR-Transform, which may have to digest a certificate that the message only names.
  const known = { keys, trust, now, allowLegacy };
  const passed = Object.assign(known, { idAttributes, limits, signal, resolve, transforms: ATTACHMENT_TRANSFORMS });
  const parsed = await openInTurns(xml, passed).catch((error) => refuseDoctype(error, 'A SOAP message'));
  const context = withoutDoctype(() => parsed, 'A SOAP message');
  const envelope = readEnvelope(context.tree);
  const security = signedHeader(envelope, options.role);

  const all = await verifyParts(context, options, security.signatures);
  const complete = completeSignatures(envelope, security, all, expected);
  for (const one of all) {
    if (!expected.skipped.includes('placement')) checkPlacement(envelope, security, one);
    await checkSignedToken(context, security, one);
  }
  const [signed] = complete;
  const timestamp = signedTimestamp(context, security, signed);
  if (timestamp && !expected.skipped.includes('time')) {
    const expires = checkTimestamp(timestamp, expected.clock, expected.maxAge);
    if (options.isReplay) await checkReplay(complete, expires, options.isReplay);
  }
  return {
    version: envelope.version.name,
    body: signed.contentOf(envelope.body),
    headers: signedHeaders(envelope, security, signed, expected.parts),
    timestamp,
    attachments: signed.signature.references.filter(({ uri }) => uri?.startsWith('cid:')),
    signatures: [signed, ...all.filter((one) => one !== signed)].map(({ signature }) => signature),
  };
}

const unsigned = (message: Wording): XmlSealError => new XmlSealError('ERR_SOAP_UNSIGNED', message);

function signedHeader(envelope: Envelope, role: string | undefined): SecurityHeader {
  const security = securityHeader(envelope, role);
  if (security?.signatures.length) return security;
  if (security) throw unsigned('The Security header has no Signature. The sender must sign the message.');
  const [other] = securityBlocks(envelope);
  if (other === undefined)
    throw unsigned('The message has no Security header. The sender must sign it with WS-Security.');
  const receiver = (uri: string | undefined): string => (uri ? `"${excerpt(uri)}"` : 'the ultimate receiver');
  const fact = `The message has no Security header for ${receiver(role)}, but one for ${receiver(roleOf(envelope, other))}.`;
  throw unsigned(words`${fact} Say which you are in ${option('role')}.`);
}

/** The first thing required that a signature does not cover, as a sentence. */
function shortfall(
  envelope: Envelope,
  security: SecurityHeader,
  signed: SignedParts,
  { parts, attachments }: Expectations,
): Wording | undefined {
  const required = parts.headers.map((name): [string, number[]] => [name.text, headersNamed(envelope, security, name)]);
  if (parts.timestamp) required.unshift(['Timestamp', security.timestamp === undefined ? [] : [security.timestamp]]);
  if (parts.body) required.unshift(['Body', [envelope.body]]);
  for (const [name, elements] of required) {
    const uncovered = elements.find((element) => !signed.covers(element));
    if (elements.length > 0 && uncovered === undefined) continue;
    const fact =
      uncovered === undefined
        ? `The message has no ${excerpt(name)}`
        : `${labelOf(envelope.tree, uncovered)} is not signed`;
    return words`${fact}. Ask the sender to sign it, or list only the parts that you need in ${option('requireSigned')}.`;
  }
  const loose = [...attachments.keys()].find((uri) => !coversAttachment(signed, uri));
  return loose && words`${excerpt(loose)} is not signed whole, and everything in ${option('attachments')} must be.`;
}

/**
 * The signatures that each cover all that is required. Two that do so only together could come from two messages: an
 * old Body, and a fresh Timestamp.
 */
function completeSignatures(
  envelope: Envelope,
  security: SecurityHeader,
  all: readonly SignedParts[],
  expected: Expectations,
): SignedParts[] {
  const shortfalls = all.map((one) => shortfall(envelope, security, one, expected));
  const complete = all.filter((_, index) => shortfalls[index] === undefined);
  if (complete.length > 0) return complete;
  const several = all.length > 1 ? 'No one signature covers all that is required. For the first: ' : '';
  throw unsigned(words`${several}${shortfalls[0] as Wording}`);
}

function signedTimestamp(
  { parsing }: Context,
  security: SecurityHeader,
  signed: SignedParts,
): SoapTimestamp | undefined {
  const content = security.timestamp === undefined ? undefined : signed.contentOf(security.timestamp);
  const tree = content && parseUtf8([content.bytes], parsing);
  return tree && readTimestamp(tree, tree.root);
}

/** Anyone can reorder the blocks, but not their references. */
function signedHeaders(
  envelope: Envelope,
  security: SecurityHeader,
  signed: SignedParts,
  parts: PartNames,
): SoapHeader[] {
  const { tree, blocks } = envelope;
  const required = parts.headers.flatMap((name) => headersNamed(envelope, security, name));
  const covered = blocks.filter((block) => !tree.is(block, WSSE, 'Security') && signed.covers(block));
  return [...new Set([...covered, ...required])]
    .sort((a, b) => signed.indexOf(a) - signed.indexOf(b))
    .map((block) => {
      const name = { namespace: tree.binding(block).uri, localName: tree.localName(block) };
      return Object.assign(name, signed.contentOf(block));
    });
}

/** Each complete signature is remembered, since the message would be accepted again with any one of them alone. */
async function checkReplay(
  complete: readonly SignedParts[],
  expires: Date,
  isReplay: NonNullable<VerifySoapOptions['isReplay']>,
): Promise<void> {
  for (const id of new Set(await Promise.all(complete.map((signed) => signed.identity())))) {
    if (!answer(await isReplay({ id, expires }), 'isReplay')) continue;
    throw new XmlSealError('ERR_SOAP_REPLAY', 'This message has been received before. The sender must sign a new one.');
  }
}
