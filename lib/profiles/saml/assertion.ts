import { excerpt, option, words, XmlSealError } from '../../errors';
import { checkOptionNames } from '../../options';
import type { XmlInput } from '../../xml/parser/parse';
import { answer } from '../clock';
import { ASSERTION_OPTIONS, LoginExpectations, type RequestClaim, type SamlAssertionOptions } from './conditions';
import { SamlDecryption } from './decryption';
import { readHeader, SAML, SamlElement } from './element';
import { openSaml } from './input';
import { findAssertion, isEncrypted } from './layout';
import type { SamlSignature, SignedXml } from './signature';
import { authenticateAssertion, type SignedAssertion } from './signed-assertion';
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
  /** The signatures that there were. All of them verify. */
  readonly signatures: { readonly response?: SamlSignature; readonly assertion?: SamlSignature };
}

/** What one call demands of a login, and the keys that it decrypts with. */
export interface LoginCall {
  readonly options: SamlAssertionOptions;
  readonly expected: LoginExpectations;
  readonly decryption: SamlDecryption;
}

export async function acceptAssertion(
  { context, element, assertion, signatures }: SignedAssertion,
  claim: RequestClaim,
  { options, expected, decryption }: LoginCall,
): Promise<SamlLogin<string | undefined>> {
  const { id, issueInstant } = readHeader(element);
  const issuer = element.required('Issuer').uri();
  expected.checkIssuer(element, issuer);
  expected.checkConditions(element);
  const subject = element.required('Subject');
  const name = await readName(context, subject, decryption);
  if (name.nameId === undefined && options.allowMissingNameId !== true) {
    throw subject.malformed(
      words`has no NameID. If users are named in an attribute, pass ${option('allowMissingNameId')}`,
    );
  }
  const statement = element.all('AuthnStatement').at(0);
  // Spreading `name` here would make the rest of the object slow to build.
  const login = {
    nameId: name.nameId,
    nameIdFormat: name.nameIdFormat,
    nameQualifier: name.nameQualifier,
    spNameQualifier: name.spNameQualifier,
    attributes: await readAttributes(context, element, decryption),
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
 * Verifies a signed bearer Assertion that has no Response around it, in the clear or as an EncryptedAssertion, and makes
 * the checks of {@link verifySamlResponse} on it.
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
  const decryption = new SamlDecryption(options);
  const context = await openSaml(xml, options);
  const root = new SamlElement(context.tree);
  if (!root.is(SAML, 'Assertion') && !isEncrypted(root)) throw root.unexpected('a SAML 2.0 Assertion');
  findAssertion(root);
  const signed = await authenticateAssertion({ context, element: root }, { outer: undefined, options, decryption });
  return acceptAssertion(signed, { id: undefined, isSigned: false }, { options, expected, decryption });
}
