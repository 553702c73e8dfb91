// SAML Core §3.4.1 and §3.7: the messages that a service provider writes.

import { invalidArgument } from '../../../errors';
import { checkOptionNames } from '../../../options';
import { randomBytes, toHex } from '../../../runtime/bytes';
import { element, escapeXml } from '../../../xml/escape';
import { BINDINGS } from '../bindings';
import { SAML, SAMLP } from '../element';
import { checkString } from '../expectations';
import type { SamlMessageType } from '../message';
import { STATUS, SUCCESS } from '../status';
import type { SamlLoginOptions } from './options';

/** What {@link ServiceProvider.logout} needs of a login. Keep at least these values in the session. */
export interface SamlSession {
  readonly nameId: string | undefined;
  readonly nameIdFormat?: string;
  readonly nameQualifier?: string;
  readonly spNameQualifier?: string;
  readonly sessionIndex?: string;
}

/** A message, less what every message has. */
export interface MessageBody {
  readonly type: SamlMessageType;
  readonly attributes?: Record<string, string | undefined>;
  readonly content: string;
}

const COMPARISONS = ['exact', 'minimum', 'maximum', 'better'];

/** Core §1.3.4 asks for 160 random bits. */
export const newId = (): string => `_${toHex(randomBytes(20))}`;

export function writeMessage(
  { type, attributes, content }: MessageBody,
  header: { id: string; issuer: string; destination: string; now: number },
): string {
  const common = {
    'xmlns:samlp': SAMLP,
    'xmlns:saml': SAML,
    ID: header.id,
    Version: '2.0',
    IssueInstant: new Date(header.now).toISOString().replace(/\.\d+/, ''),
    Destination: header.destination,
  };
  return element(`samlp:${type}`, { ...common, ...attributes }, textElement('saml:Issuer', header.issuer) + content);
}

const textElement = (name: string, text: string): string => element(name, {}, escapeXml(text));

/** An element for each of the URIs in an option. */
export function uriElements(name: string, uris: readonly string[], option: string): string {
  if (!Array.isArray(uris)) throw invalidArgument(`${option} must be an array of URIs.`);
  return uris.map((uri) => textElement(name, checkString(uri, `Each of ${option}`))).join('');
}

function booleanText(value: boolean | undefined, option: string): string | undefined {
  if (value === undefined || typeof value === 'boolean') return value?.toString();
  throw invalidArgument(`${option} must be true or false.`);
}

export function authnRequest(acsUrl: string, options: SamlLoginOptions): MessageBody {
  const { forceAuthn, isPassive, nameIdPolicy, requestedAuthnContext } = options;
  return {
    type: 'AuthnRequest',
    attributes: {
      ForceAuthn: booleanText(forceAuthn, 'forceAuthn'),
      IsPassive: booleanText(isPassive, 'isPassive'),
      ProtocolBinding: BINDINGS.post,
      AssertionConsumerServiceURL: acsUrl,
    },
    content: writeNameIdPolicy(nameIdPolicy) + writeAuthnContext(requestedAuthnContext),
  };
}

function writeNameIdPolicy(policy: SamlLoginOptions['nameIdPolicy']): string {
  if (policy === undefined) return '';
  if (typeof policy !== 'object' || policy === null)
    throw invalidArgument('nameIdPolicy must be an object, such as { format }.');
  checkOptionNames(policy, { format: 'guarded', allowCreate: 'guarded', spNameQualifier: 'guarded' }, 'nameIdPolicy');
  return element('samlp:NameIDPolicy', {
    Format: policy.format,
    SPNameQualifier: policy.spNameQualifier,
    AllowCreate: booleanText(policy.allowCreate, 'nameIdPolicy.allowCreate'),
  });
}

function writeAuthnContext(requested: SamlLoginOptions['requestedAuthnContext']): string {
  if (requested === undefined) return '';
  checkOptionNames(requested, { classRefs: 'guarded', comparison: 'guarded' }, 'requestedAuthnContext');
  const classRefs = uriElements('saml:AuthnContextClassRef', requested?.classRefs, 'requestedAuthnContext.classRefs');
  if (classRefs === '') throw invalidArgument('requestedAuthnContext.classRefs must have at least one URI.');
  const { comparison = 'exact' } = requested;
  if (!COMPARISONS.includes(comparison)) {
    throw invalidArgument(`requestedAuthnContext.comparison must be one of ${COMPARISONS.join(', ')}.`);
  }
  return element('samlp:RequestedAuthnContext', { Comparison: comparison }, classRefs);
}

/** Profiles §4.4.4.1: the NameID must be the login's own, with the same qualifiers. A database gives null for none. */
export function logoutRequest(session: SamlSession): MessageBody {
  const nameId = checkString(session?.nameId, "The login's nameId");
  const attributes = {
    NameQualifier: session.nameQualifier ?? undefined,
    SPNameQualifier: session.spNameQualifier ?? undefined,
    Format: session.nameIdFormat ?? undefined,
  };
  const { sessionIndex } = session;
  const index = sessionIndex
    ? textElement('samlp:SessionIndex', checkString(sessionIndex, "The login's sessionIndex"))
    : '';
  return { type: 'LogoutRequest', content: element('saml:NameID', attributes, escapeXml(nameId)) + index };
}

export function logoutResponse(requestId: string, success: boolean | undefined): MessageBody {
  const code = booleanText(success, 'success') === 'false' ? `${STATUS}:Responder` : SUCCESS;
  return {
    type: 'LogoutResponse',
    attributes: { InResponseTo: requestId },
    content: element('samlp:Status', {}, element('samlp:StatusCode', { Value: code })),
  };
}
