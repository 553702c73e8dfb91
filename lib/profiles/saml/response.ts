// SAML Profiles §4.1.4.3: what a service provider does with a Response.

import { invalidArgument } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import type { XmlInput } from '../../xml/parser/parse';
import { acceptAssertion, type SamlLogin } from './assertion';
import { ASSERTION_OPTIONS, LoginExpectations, type SamlAssertionOptions } from './conditions';
import { SamlDecryption } from './decryption';
import { readHeader, SamlElement, SAMLP } from './element';
import { checkEqual } from './expectations';
import { openSaml } from './input';
import { findAssertion, isEncrypted } from './layout';
import { unsigned, verifyIfSigned } from './signature';
import { authenticateAssertion } from './signed-assertion';
import { checkStatus, readStatus } from './status';
import { isTarget, type SamlTarget } from './target';

/** Options of {@link verifySamlResponse}. `audience`, `recipient` and `inResponseTo` are needed unless skipped. */
export interface SamlResponseOptions extends SamlAssertionOptions {
  /** What must have a signature of its own. By default either will do. */
  readonly requireSigned?: SamlTarget;
  /** What the Response's Destination must be, if it has one. By default `recipient`. */
  readonly destination?: string;
}

export const RESPONSE_OPTIONS: OptionTable<SamlResponseOptions> = {
  ...ASSERTION_OPTIONS,
  requireSigned: 'guarded',
  destination: 'guarded',
};

/**
 * Verifies a SAML 2.0 login response, and returns what its one assertion says. It throws an XmlSealError unless every
 * signature verifies and the assertion is meant for you, for this request and for now.
 *
 * @param xml - XML, or the base64 value of the `SAMLResponse` form field
 * @example
 * ```ts
 * const { nameId, attributes } = await verifySamlResponse(form.SAMLResponse, {
 *   keys: [idpCertificate],
 *   audience: 'https://sp.example.com',
 *   recipient: 'https://sp.example.com/acs',
 *   inResponseTo: session.requestId,
 * });
 * ```
 */
export function verifySamlResponse(
  xml: XmlInput,
  options: SamlResponseOptions & { readonly allowMissingNameId?: false },
): Promise<SamlLogin>;
/** With `allowMissingNameId`, the login's `nameId` may be undefined. */
export function verifySamlResponse(xml: XmlInput, options: SamlResponseOptions): Promise<SamlLogin<string | undefined>>;
export async function verifySamlResponse(
  xml: XmlInput,
  options: SamlResponseOptions,
): Promise<SamlLogin<string | undefined>> {
  options ??= {};
  checkOptionNames(options, RESPONSE_OPTIONS);
  return acceptResponse(xml, options, new SamlDecryption(options));
}

/** The checks that these options ask for. It throws if one of them makes no sense. */
export function responseExpectations(options: SamlResponseOptions): LoginExpectations {
  const expected = new LoginExpectations(options);
  const { requireSigned, destination } = options;
  if (requireSigned !== undefined && !isTarget(requireSigned)) {
    throw invalidArgument('requireSigned must be "assertion", "response" or "both".');
  }
  if (destination !== undefined && typeof destination !== 'string') throw invalidArgument('destination must be a URL.');
  return expected;
}

export async function acceptResponse(
  xml: XmlInput,
  options: SamlResponseOptions,
  decryption: SamlDecryption,
): Promise<SamlLogin<string | undefined>> {
  const expected = responseExpectations(options);
  const context = await openSaml(xml, options);
  const root = new SamlElement(context.tree);
  if (!root.is(SAMLP, 'Response')) throw root.unexpected('a SAML 2.0 Response');
  const assertion = findAssertion(root);
  const outer = await verifyIfSigned(context, root, options);
  // An unsigned Response can cause a refusal, but nothing of it is returned.
  const response = outer ? new SamlElement(outer.tree) : root;
  checkStatus(readStatus(response), outer !== undefined);
  if (!assertion) throw root.malformed('has no Assertion');
  // A refusal on policy comes before any private key is used. In the clear, a broken signature is reported first.
  if (!outer && isEncrypted(assertion)) checkNotRequired('response', options);
  const signed = await authenticateAssertion({ context, element: assertion }, { outer, options, decryption });
  for (const part of ['response', 'assertion'] as const) if (!signed.signatures[part]) checkNotRequired(part, options);
  checkResponse(response, expected, options.destination ?? expected.recipient);
  const claim = { id: response.token('InResponseTo'), isSigned: outer !== undefined };
  return acceptAssertion(signed, claim, { options, expected, decryption });
}

function checkNotRequired(part: 'assertion' | 'response', { requireSigned }: SamlResponseOptions): void {
  if (requireSigned !== part && requireSigned !== 'both') return;
  throw unsigned(`The ${part} has no signature of its own, and requireSigned is "${requireSigned}"`);
}

/** Issuer and Destination are optional here. The assertion's own Issuer and Recipient are not. */
function checkResponse(response: SamlElement, expected: LoginExpectations, destination: string | undefined): void {
  readHeader(response);
  const issuer = response.optional('Issuer')?.uri();
  if (issuer !== undefined) expected.checkIssuer(response, issuer);
  const actual = response.token('Destination');
  if (actual !== undefined) checkEqual('ERR_SAML_RECIPIENT', response, 'Destination', actual, destination);
}
