// SAML Profiles §4.1.4.3: what a service provider does with a Response.

import type { Context } from '../../dsig/profile-api';
import { invalidArgument } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import type { XmlInput } from '../../xml/parser/parse';
import type { VerifiedElement } from '../enveloped';
import { acceptAssertion, type SamlLogin, type SignedAssertion } from './assertion';
import { ASSERTION_OPTIONS, LoginExpectations, type SamlAssertionOptions } from './conditions';
import { readHeader, SamlElement, SAMLP } from './element';
import { checkEqual } from './expectations';
import { findAssertion } from './layout';
import { openSaml, samlSignature, signedElement, signedXml, unsigned, verifyIfSigned } from './signature';
import { checkStatus, readStatus } from './status';
import { isTarget, type SamlTarget } from './target';

/** Options of {@link verifySamlResponse}. `audience`, `recipient` and `inResponseTo` are needed unless skipped. */
export interface SamlResponseOptions extends SamlAssertionOptions {
  /** What must have a signature of its own. By default either will do. */
  readonly requireSigned?: SamlTarget;
  /** What the Response's Destination must be, if it has one. By default `recipient`. */
  readonly destination?: string;
}

const RESPONSE_OPTIONS: OptionTable<SamlResponseOptions> = {
  ...ASSERTION_OPTIONS,
  requireSigned: 'guarded',
  destination: 'guarded',
};

type Located = Pick<SignedAssertion, 'element' | 'assertion'>;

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
  const expected = new LoginExpectations(options);
  const { requireSigned, destination = expected.recipient } = options;
  if (requireSigned !== undefined && !isTarget(requireSigned)) {
    throw invalidArgument('requireSigned must be "assertion", "response" or "both".');
  }
  if (destination !== undefined && typeof destination !== 'string') throw invalidArgument('destination must be a URL.');

  const context = openSaml(xml, options);
  const root = new SamlElement(context.tree);
  if (!root.is(SAMLP, 'Response')) throw root.unexpected('a SAML 2.0 Response');
  const assertion = findAssertion(root);
  const outer = await verifyIfSigned(context, root, options);
  // An unsigned Response can cause a refusal, but nothing of it is returned.
  const response = outer ? new SamlElement(outer.tree) : root;
  checkStatus(readStatus(response), outer !== undefined);
  if (!assertion) throw root.malformed('has no Assertion');
  const inner = await verifyIfSigned(context, assertion, options);
  const located = signedAssertion(context, outer, inner);
  if (requireSigned !== undefined) checkRequired(requireSigned, outer, inner);
  checkResponse(response, expected, destination);

  const claim = { id: response.token('InResponseTo'), isSigned: outer !== undefined };
  const signatures = {
    ...(outer && { response: samlSignature(outer.signature) }),
    ...(inner && { assertion: samlSignature(inner.signature) }),
  };
  return acceptAssertion(context, { ...located, claim, signatures }, expected, options);
}

/** The assertion within the bytes that a signature was checked over. */
function signedAssertion(
  context: Context,
  outer: VerifiedElement | undefined,
  inner: VerifiedElement | undefined,
): Located {
  if (inner) return { element: new SamlElement(inner.tree), assertion: signedXml(inner.content) };
  if (!outer) throw unsigned('Neither the response nor its assertion is signed');
  const element = new SamlElement(outer.tree).required('Assertion');
  return { element, assertion: signedElement(element, context) };
}

function checkRequired(
  required: SamlTarget,
  outer: VerifiedElement | undefined,
  inner: VerifiedElement | undefined,
): void {
  const lacking =
    !outer && required !== 'assertion' ? 'response' : !inner && required !== 'response' ? 'assertion' : '';
  if (lacking) throw unsigned(`The ${lacking} has no signature of its own, and requireSigned is "${required}"`);
}

/** Issuer and Destination are optional here. The assertion's own Issuer and Recipient are not. */
function checkResponse(response: SamlElement, expected: LoginExpectations, destination: string | undefined): void {
  readHeader(response);
  const issuer = response.optional('Issuer')?.uri();
  if (issuer !== undefined) expected.checkIssuer(response, issuer);
  const actual = response.token('Destination');
  if (actual !== undefined) checkEqual('ERR_SAML_RECIPIENT', response, 'Destination', actual, destination);
}
