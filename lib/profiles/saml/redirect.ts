// SAML Bindings §3.4: HTTP-Redirect, in which the signature is over the query and not in the XML.

import { asGivenAndFromDer, p1363ToDer } from '../../algorithms/p1363';
import { algorithmByUri, type SignatureAlgorithm } from '../../algorithms/signatures';
import { unsupported } from '../../dsig/elements';
import { Policy } from '../../dsig/policy';
import type { SignOptions } from '../../dsig/sign/options';
import { checkOptions } from '../../dsig/sign/prepare';
import { type TrustedKey, TrustedKeys } from '../../dsig/trusted-keys';
import { isSignatureOf } from '../../engine/check';
import { checkAborted, invalidArgument, XmlSealError } from '../../errors';
import { validityFault } from '../../keys/validity';
import { resolveLimits } from '../../limits';
import { toBase64 } from '../../runtime/base64';
import { concatBytes } from '../../runtime/bytes';
import { utf8Bytes } from '../../runtime/platform';
import { currentTime } from '../../runtime/time';
import type { XmlInput } from '../../xml/parse';
import { Field } from '../../xml/table';
import { openPlain } from '../enveloped';
import { deflate, inflate } from './deflate';
import { SamlElement } from './element';
import { isResponse, MessageExpectations, messageType, type SamlMessage, type SamlMessageOptions } from './message';
import { encodeValue, findParameters, malformedQuery, type Query, readQuery, signedText } from './query';
import { signatureOf, signedElement } from './signature';

const MAX_INFLATED_BYTES = 1024 * 1024;

/** Options of {@link signSamlRedirect}. */
export interface SignSamlRedirectOptions extends Pick<SignOptions, 'signer' | 'limits' | 'signal'> {
  /** The endpoint, which may have a query of its own. By default the message's Destination. */
  readonly url?: string;
  /** It comes back with the response. The binding allows 80 bytes, and most parties take more. */
  readonly relayState?: string;
  /** How to write a DSA or ECDSA value. Default `p1363`, which is r‖s as in XMLDSig; some parties want `der`. */
  readonly format?: 'der' | 'p1363';
}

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
  const { signer, signal, relayState, format = 'p1363' } = options ?? {};
  checkOptions({ signer });
  if (format !== 'p1363' && format !== 'der') throw invalidArgument('format must be "p1363" or "der".');
  if (relayState !== undefined && !(typeof relayState === 'string' && relayState.isWellFormed())) {
    throw invalidArgument('relayState must be a string, with no lone surrogate.');
  }
  const { uri } = signer.method;
  // A SigAlg has no room for parameters.
  if (uri === undefined || !algorithmByUri(uri) || signer.method.eddsa?.context.length) {
    throw unsupported(
      'In a redirect, the algorithm',
      signer.algorithm,
      'Use one such as rsa-sha256 or rsa-pss-sha256.',
    );
  }
  const message = new SamlElement(openPlain(xml, options, 'SAML').tree);
  const type = messageType(message);
  if (!type) throw message.unexpected('a SAML 2.0 protocol message');
  const start = startOfUrl(options.url ?? message.token('Destination'));
  const query = signedText({
    [isResponse(type) ? 'SAMLResponse' : 'SAMLRequest']: encodeValue(
      toBase64(await deflate(withoutSignature(message))),
    ),
    RelayState: relayState ? encodeValue(relayState) : undefined,
    SigAlg: encodeValue(uri),
  });
  const value = await signer.sign(utf8Bytes(query), { signal });
  const isPair = signer.method.keyType === 'ec' || signer.method.keyType === 'dsa';
  return `${start}${query}&Signature=${encodeValue(toBase64(isPair && format === 'der' ? p1363ToDer(value) : value))}`;
}

function startOfUrl(url: string | undefined): string {
  if (url === undefined) throw invalidArgument('The message has no Destination. Give it one, or pass url.');
  if (typeof url !== 'string' || !/^https?:\/\/[^\s#\p{Cc}]+$/iu.test(url)) {
    throw invalidArgument('The url, or the Destination, must be an http or https URL with no fragment or spaces.');
  }
  if (Object.keys(findParameters(url)).length > 0) throw invalidArgument('The url already has SAML parameters.');
  return /[?&]$/.test(url) ? url : `${url}${url.includes('?') ? '&' : '?'}`;
}

/** §3.4.4.1: the message's own Signature is taken out. The result is UTF-8, with no XML declaration to say otherwise. */
function withoutSignature(message: SamlElement): Uint8Array {
  const { bytes, table } = message.tree;
  const signature = signatureOf(message);
  const [start, end] = [table[message.row + Field.Start], table[message.row + Field.CloseEnd]];
  if (signature === undefined) return bytes.subarray(start, end);
  return concatBytes([
    bytes.subarray(start, table[signature + Field.Start]),
    bytes.subarray(table[signature + Field.CloseEnd], end),
  ]);
}

/**
 * Verifies a message that came by the HTTP-Redirect binding, and makes the checks of {@link verifySamlMessage}. Nothing
 * is inflated before the signature holds, and then no more than `limits.maxDocumentBytes`, which here defaults to 1 MiB.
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
  const expected = new MessageExpectations(options ?? {});
  const { maxDocumentBytes } = resolveLimits(options.limits);
  checkAborted(options.signal);
  const query = readQuery(url);
  const algorithm = algorithmByUri(query.algorithmUri);
  if (!algorithm) throw unsupported('The SigAlg', query.algorithmUri);
  const { given, certificate } = await findSigner(query, algorithm, options);

  const limit = options.limits?.maxDocumentBytes === undefined ? MAX_INFLATED_BYTES : maxDocumentBytes;
  const context = openPlain(await inflate(query.deflated, limit), options, 'SAML');
  const message = new SamlElement(context.tree);
  if (isResponse(expected.typeOf(message)) !== query.isResponse) {
    throw malformedQuery(`${message.label} came as ${query.isResponse ? 'SAMLResponse' : 'SAMLRequest'}`);
  }
  return {
    ...(await expected.accept(message)),
    relayState: query.relayState,
    content: signedElement(message, context),
    signature: { algorithm: algorithm.name, key: given, certificate, chain: undefined },
  };
}

async function findSigner(
  query: Query,
  algorithm: SignatureAlgorithm,
  options: SamlMessageOptions,
): Promise<TrustedKey> {
  const subject = (): string => "The redirect's signature";
  const policy = new Policy(options);
  // A query has no certificate, so `trust` has nothing to vouch for.
  const { keys } = await TrustedKeys.load({ keys: options.keys, hmacKey: options.hmacKey });
  policy.checkAlgorithm(algorithm, subject);
  const bytes = utf8Bytes(query.signedText);
  let outOfDate;
  for (const trusted of keys) {
    // Senders disagree on whether a DSA or ECDSA value in a query is r‖s or DER.
    for (const value of asGivenAndFromDer(query.signature, trusted.key.orderLength)) {
      if (!(await isSignatureOf(algorithm, trusted.key, bytes, value))) continue;
      policy.checkKey(trusted.key, subject);
      const { certificate } = trusted;
      const fault = options.checkValidity && certificate && validityFault(certificate, currentTime(options.now));
      if (!fault) return trusted;
      outOfDate ??= fault;
    }
  }
  if (outOfDate) throw outOfDate;
  throw new XmlSealError(
    'ERR_SIGNATURE_MISMATCH',
    `${subject()} (${algorithm.name}) matches none of the given keys. It was made with another key, or the query has ` +
      'changed since: decoding and encoding it again is a change too.',
  );
}
