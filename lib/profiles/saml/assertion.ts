import type { Context } from '../../dsig/profile-api';
import { excerpt, option, words, XmlSealError } from '../../errors';
import { checkOptionNames } from '../../options';
import type { XmlInput } from '../../xml/parser/parse';
import { ASSERTION_OPTIONS, LoginExpectations, type RequestClaim, type SamlAssertionOptions } from './conditions';
import { encrypted, readHeader, SAML, SamlElement } from './element';
import { answer } from './expectations';
import { findAssertion } from './layout';
import { openSaml, type SamlSignature, samlSignature, type SignedXml, signedXml, verifySigned } from './signature';
import { readAttributes, readName, type SamlName } from './subject';

/** A login. Every value in it was read from signed bytes. */
export interface SamlLogin<NameId = string> extends SamlName<NameId> {
  /** The values of each attribute, by its Name. The record has no prototype. */
  readonly attributes: Record<string, string[]>;
  readonly assertion: SignedXml;
  readonly assertionId: string;
  readonly issuer: string;
  readonly issueInstant: Date;
  /** The ID of the request that was answered. */
  readonly inResponseTo: string | undefined;
  /** From this time on the assertion is refused. It includes the clock skew. */
  readonly expires: Date;
  /** These four are from the first AuthnStatement. */
  readonly sessionIndex: string | undefined;
  readonly sessionNotOnOrAfter: Date | undefined;
  readonly authnInstant: Date | undefined;
  readonly authnContextClassRef: string | undefined;
  /** The signatures that there were. All of them hold. */
  readonly signatures: { readonly response?: SamlSignature; readonly assertion?: SamlSignature };
}

/** An assertion in a tree of signed bytes, and what came with it. */
export interface SignedAssertion extends Pick<SamlLogin, 'assertion' | 'signatures'> {
  readonly element: SamlElement;
  readonly claim: RequestClaim;
}

export async function acceptAssertion(
  context: Context,
  { element, claim, assertion, signatures }: SignedAssertion,
  expected: LoginExpectations,
  options: SamlAssertionOptions,
): Promise<SamlLogin<string | undefined>> {
  const { id, issueInstant } = readHeader(element);
  const issuer = element.required('Issuer').uri();
  expected.checkIssuer(element, issuer);
  expected.checkConditions(element);
  const subject = element.required('Subject');
  const name = readName(subject);
  if (name.nameId === undefined && options.allowMissingNameId !== true) {
    throw subject.malformed(
      words`has no NameID. If users are named in an attribute, pass ${option('allowMissingNameId')}`,
    );
  }
  const statement = element.all('AuthnStatement').at(0);
  const login = {
    ...name,
    attributes: readAttributes(element, context.output),
    assertion,
    assertionId: id,
    issuer,
    issueInstant,
    sessionIndex: statement?.attribute('SessionIndex'),
    sessionNotOnOrAfter: statement?.time('SessionNotOnOrAfter'),
    authnInstant: statement?.time('AuthnInstant'),
    authnContextClassRef: statement?.optional('AuthnContext')?.optional('AuthnContextClassRef')?.uri(),
    signatures,
    // The caller's hooks come last, since they may use up a request or remember an ID.
    inResponseTo: await expected.confirm(element, claim),
    expires: expected.expiry(element),
  };
  const { isReplay } = options;
  if (isReplay && answer(await isReplay({ id, issuer, expires: login.expires }), 'isReplay')) {
    const message = `The assertion "${excerpt(id)}" has been used before, so this is a replay. Start a new login.`;
    throw new XmlSealError('ERR_SAML_REPLAY', message);
  }
  return login;
}

/**
 * Verifies a signed bearer Assertion that has no Response around it, such as one that you have decrypted, and makes the
 * checks of {@link verifySamlResponse} on it.
 *
 * @param xml - XML, or its base64
 */
export function verifySamlAssertion(
  xml: XmlInput,
  options: SamlAssertionOptions & { readonly allowMissingNameId?: false },
): Promise<SamlLogin>;
/** With `allowMissingNameId`, the login's `nameId` may be undefined. */
export function verifySamlAssertion(
  xml: XmlInput,
  options: SamlAssertionOptions,
): Promise<SamlLogin<string | undefined>>;
export async function verifySamlAssertion(
  xml: XmlInput,
  options: SamlAssertionOptions,
): Promise<SamlLogin<string | undefined>> {
  options ??= {};
  checkOptionNames(options, ASSERTION_OPTIONS);
  const expected = new LoginExpectations(options);
  const context = openSaml(xml, options);
  const root = new SamlElement(context.tree);
  if (root.is(SAML, 'EncryptedAssertion')) throw encrypted(root);
  if (!root.is(SAML, 'Assertion')) throw root.unexpected('a SAML 2.0 Assertion');
  findAssertion(root);
  const { tree, content, signature } = await verifySigned(context, root, options);
  const signed = {
    element: new SamlElement(tree),
    claim: { id: undefined, isSigned: false },
    assertion: signedXml(content),
    signatures: { assertion: samlSignature(signature) },
  };
  return acceptAssertion(context, signed, expected, options);
}
