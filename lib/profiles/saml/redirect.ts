// SAML Bindings §3.4: HTTP-Redirect, in which the signature is over the query and not in the XML.

import { p1363ToDer } from '../../algorithms/p1363';
import { contextOf } from '../../algorithms/parameters';
import { algorithmByUri, type SignatureAlgorithm } from '../../algorithms/signatures';
import { SIGNING_OPTIONS, type SignOptions } from '../../dsig/profile-api';
import { checkSigner, completeSigner } from '../../engine/custom-signer';
import { checkAborted, invalidArgument, reasonOf, unsupported } from '../../errors';
import { limitError, resolveLimits } from '../../limits';
import { checkOptionNames, type OptionTable } from '../../options';
import { toBase64 } from '../../runtime/base64';
import { concatBytes } from '../../runtime/bytes';
import { deflateRaw, inflateRaw } from '../../runtime/deflate';
import { utf8Bytes } from '../../runtime/platform';
import { Policy } from '../../trust/algorithm-policy';
import { type TrustedKey, TrustedKeys } from '../../trust/trusted-keys';
import type { XmlInput } from '../../xml/parser/parse';
import { parseWithoutDoctype } from '../enveloped';
import { checkRelayState, checkUrl } from './bindings';
import { SamlElement } from './element';
import { MAX_INFLATED_BYTES } from './encodings';
import { isResponse, MessageExpectations, messageType, type SamlMessage, type SamlMessageOptions } from './message';
import {
  encodeValue,
  findParameters,
  malformedQuery,
  type Parameters,
  type Query,
  readQuery,
  signedText,
} from './query';
import { signatureOf, signedElement } from './signature';

/** Options of {@link signSamlRedirect}. */
export interface SignSamlRedirectOptions extends Pick<SignOptions, 'signer' | 'limits' | 'signal'> {
  /** The endpoint, which may have a query of its own. By default the message's Destination. */
  readonly url?: string;
  /** It comes back with the response. The binding allows 80 bytes, and most parties take more. */
  readonly relayState?: string;
  /** How to write a DSA or ECDSA value. Default `p1363`, which is r‖s as in XMLDSig; some parties want `der`. */
  readonly format?: 'der' | 'p1363';
}

const SIGN_REDIRECT_OPTIONS: OptionTable<SignSamlRedirectOptions> = {
  ...SIGNING_OPTIONS,
  url: 'guarded',
  relayState: 'guarded',
  format: 'guarded',
};

type RedirectOptions = Omit<SignSamlRedirectOptions, 'signer' | 'format'>;

/** A message from a redirect. */
export interface SamlRedirect extends SamlMessage {
  /** Signed with the message. */
  readonly relayState: string | undefined;
}

/**
 * Makes the signed URL that sends a protocol message by the HTTP-Redirect binding.
 *
 * @example
 * ```ts
 * response.redirect(await signSamlRedirect(authnRequest, { signer, relayState: '/inbox' }));
 * ```
 */
export async function signSamlRedirect(xml: XmlInput, options: SignSamlRedirectOptions): Promise<string> {
  checkOptionNames(options, SIGN_REDIRECT_OPTIONS);
  const { signal, relayState, format = 'p1363' } = options ?? {};
  checkSigner(options?.signer, 'signSamlRedirect');
  const signer = await completeSigner(options.signer);
  if (format !== 'p1363' && format !== 'der') throw invalidArgument('format must be "p1363" or "der".');
  checkRelayState(relayState);
  const { uri } = signer.method;
  // A SigAlg has no room for parameters.
  if (uri === undefined || !algorithmByUri(uri) || contextOf(signer.method)) {
    throw unsupported(
      'In a redirect, the algorithm',
      signer.algorithm,
      'Use one such as rsa-sha256 or rsa-pss-sha256.',
    );
  }
  const { start, parameters } = await encodeRedirect(xml, options);
  const query = signedText({ ...parameters, SigAlg: encodeValue(uri) });
  const value = await signer.sign(utf8Bytes(query), { signal });
  const isPair = signer.method.keyType === 'ec' || signer.method.keyType === 'dsa';
  return `${start}${query}&Signature=${encodeValue(toBase64(isPair && format === 'der' ? p1363ToDer(value) : value))}`;
}

/** The URL that sends a protocol message with no signature. */
export async function unsignedRedirect(xml: XmlInput, options: RedirectOptions): Promise<string> {
  const { start, parameters } = await encodeRedirect(xml, options);
  return start + signedText(parameters);
}

async function encodeRedirect(
  xml: XmlInput,
  options: RedirectOptions,
): Promise<{ start: string; parameters: Parameters }> {
  const message = new SamlElement(parseWithoutDoctype(xml, options, 'SAML').tree);
  const type = messageType(message);
  if (!type) throw message.unexpected('a SAML 2.0 protocol message');
  const start = startOfUrl(options.url ?? message.token('Destination'));
  const parameters = {
    [isResponse(type) ? 'SAMLResponse' : 'SAMLRequest']: encodeValue(
      toBase64(await deflateRaw(withoutSignature(message))),
    ),
    RelayState: options.relayState ? encodeValue(options.relayState) : undefined,
  };
  return { start, parameters };
}

function startOfUrl(url: string | undefined): string {
  if (url === undefined) throw invalidArgument('The message has no Destination. Give it one, or pass url.');
  checkUrl(url, 'The url, or the Destination,');
  if (Object.keys(findParameters(url)).length > 0) throw invalidArgument('The url already has SAML parameters.');
  return /[?&]$/.test(url) ? url : `${url}${url.includes('?') ? '&' : '?'}`;
}

/** §3.4.4.1: the message's own Signature is taken out. The result is UTF-8, with no XML declaration to say otherwise. */
function withoutSignature(message: SamlElement): Uint8Array {
  const { tree, row } = message;
  const { bytes } = tree;
  const signature = signatureOf(message);
  const [start, end] = [tree.start(row), tree.end(row)];
  if (signature === undefined) return bytes.subarray(start, end);
  return concatBytes([bytes.subarray(start, tree.start(signature)), bytes.subarray(tree.end(signature), end)]);
}

/**
 * Verifies a message that came by the HTTP-Redirect binding, and makes the checks of {@link verifySamlMessage}. Nothing
 * is inflated before the signature verifies, and then no more than `limits.maxDocumentBytes`, which here defaults to 1 MiB.
 *
 * @param url - the URL, the path with its query, or the query alone, exactly as it arrived
 * @example
 * ```ts
 * const { nameId, relayState } = await verifySamlRedirect(request.url, {
 *   keys: [idpCertificate],
 *   type: 'LogoutRequest',
 *   destination: 'https://sp.example.com/logout',
 * });
 * ```
 */
export async function verifySamlRedirect(url: string, options: SamlMessageOptions): Promise<SamlRedirect> {
  return acceptRedirect(url, options, new MessageExpectations(options ?? {}));
}

export async function acceptRedirect(
  url: string,
  options: SamlMessageOptions,
  expected: MessageExpectations,
): Promise<SamlRedirect> {
  const { maxDocumentBytes } = resolveLimits(options.limits);
  checkAborted(options.signal);
  const query = readQuery(url);
  const algorithm = algorithmByUri(query.algorithmUri);
  if (!algorithm) throw unsupported('The SigAlg', query.algorithmUri);
  const { given, certificate } = await findSigner(query, algorithm, options);

  const limit = options.limits?.maxDocumentBytes === undefined ? MAX_INFLATED_BYTES : maxDocumentBytes;
  const context = parseWithoutDoctype(await inflate(query.deflated, limit), options, 'SAML');
  const message = new SamlElement(context.tree);
  if (isResponse(expected.typeOf(message)) !== query.isResponse) {
    throw malformedQuery(`${message.label} came as ${query.isResponse ? 'SAMLResponse' : 'SAMLRequest'}`);
  }
  return {
    ...(await expected.accept(context)),
    relayState: query.relayState,
    content: signedElement(message, context),
    signature: { algorithm: algorithm.name, key: given, certificate, chain: undefined },
  };
}

async function inflate(deflated: Uint8Array, limit: number): Promise<Uint8Array> {
  const inflated = await inflateRaw(deflated, limit).catch((error) => {
    throw malformedQuery(`its message is not raw DEFLATE data (${reasonOf(error)})`);
  });
  // Input counts too, since blocks that give nothing can be repeated without end.
  if (inflated && deflated.length <= limit) return inflated;
  throw limitError('The size of the inflated message', 'maxDocumentBytes', limit);
}

async function findSigner(
  query: Query,
  algorithm: SignatureAlgorithm,
  options: SamlMessageOptions,
): Promise<TrustedKey> {
  const name = (): string => "The redirect's signature";
  const policy = new Policy(options);
  const { keys, hmacKey, checkValidity, now } = options;
  // A query has no certificate, so `trust` has nothing to vouch for.
  const trusted = await TrustedKeys.load({ keys, hmacKey, checkValidity, now });
  policy.checkAlgorithm(algorithm, name);
  const signer = await trusted.findSigner({
    algorithm,
    bytes: utf8Bytes(query.signedText),
    value: query.signature,
    // Senders disagree on whether a DSA or ECDSA value in a query is r‖s or DER.
    mayBeDer: true,
    name,
    change: 'the query has changed since: decoding and encoding it again is a change too',
  });
  policy.checkKey(signer.key, name);
  return signer;
}
