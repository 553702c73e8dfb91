// SAML Core §3: requests and responses other than a login.

import type { Context } from '../../dsig/profile-api';
import { invalidArgument, XmlSealError } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import type { XmlInput } from '../../xml/parser/parse';
import { DECRYPTION_OPTIONS, SamlDecryption, type SamlDecryptionOptions } from './decryption';
import { readHeader, SamlElement, SAMLP } from './element';
import { checkEqual, Expectations, missing, SAML_OPTIONS, type SamlOptions } from './expectations';
import { openSaml } from './input';
import { type SamlSignature, samlSignature, type SignedXml, signedXml, verifySigned } from './signature';
import { checkStatus, readStatus, type SamlStatus } from './status';
import { readName, type SamlName } from './subject';

const SOAP = 'http://schemas.xmlsoap.org/soap/envelope/';

const TYPES = [
  'AuthnRequest',
  'Response',
  'LogoutRequest',
  'LogoutResponse',
  'ArtifactResolve',
  'ArtifactResponse',
  'AssertionIDRequest',
  'AttributeQuery',
  'AuthnQuery',
  'AuthzDecisionQuery',
  'ManageNameIDRequest',
  'ManageNameIDResponse',
  'NameIDMappingRequest',
  'NameIDMappingResponse',
] as const;

/** The protocol messages of SAML 2.0. */
export type SamlMessageType = (typeof TYPES)[number];

type Check = 'destination' | 'inResponseTo' | 'status' | 'time';

/** Options of {@link verifySamlMessage}. `destination`, and for a response `inResponseTo`, are needed unless skipped. */
export interface SamlMessageOptions
  extends SamlOptions<'destination' | 'inResponseTo' | 'status' | 'time'>, SamlDecryptionOptions {
  /** The message, or messages, that this endpoint takes. */
  readonly type: SamlMessageType | readonly SamlMessageType[];
  /** The URL of this endpoint. */
  readonly destination?: string;
}

const MESSAGE_OPTIONS: OptionTable<SamlMessageOptions> = {
  ...SAML_OPTIONS,
  ...DECRYPTION_OPTIONS,
  type: 'open',
  destination: 'guarded',
};

/** A protocol message. Every value in it was read from signed bytes. The NameID is that of a LogoutRequest or Subject. */
export interface SamlMessage extends SamlName<string | undefined> {
  readonly type: SamlMessageType;
  readonly id: string;
  readonly issuer: string | undefined;
  readonly issueInstant: Date;
  readonly destination: string | undefined;
  /** When a LogoutRequest expires, if it says so. */
  readonly notOnOrAfter: Date | undefined;
  /** Only a response has these two. */
  readonly inResponseTo: string | undefined;
  readonly status: SamlStatus | undefined;
  /** The sessions that a LogoutRequest ends. None means all. */
  readonly sessionIndexes: readonly string[];
  readonly content: SignedXml;
  readonly signature: SamlSignature;
}

export function messageType(element: SamlElement): SamlMessageType | undefined {
  return TYPES.find((type) => element.is(SAMLP, type));
}

export const isResponse = (type: SamlMessageType): boolean => type.endsWith('Response');

export class MessageExpectations extends Expectations<Check> {
  private readonly types: readonly SamlMessageType[];
  private readonly destination: string | undefined;

  constructor(
    options: SamlMessageOptions,
    private readonly decryption = new SamlDecryption(options),
  ) {
    checkOptionNames(options, MESSAGE_OPTIONS);
    super(options, ['destination', 'inResponseTo', 'status', 'time']);
    this.types = [options.type].flat();
    if (this.types.length === 0 || !this.types.every((type) => TYPES.includes(type))) {
      throw invalidArgument(`type must be one, or an array, of ${TYPES.join(', ')}.`);
    }
    this.destination = this.needed('destination', options.destination, 'the URL of this endpoint');
    if (this.types.every(isResponse) && options.inResponseTo === undefined && !this.skips('inResponseTo')) {
      throw missing('inResponseTo', 'the ID of your request');
    }
  }

  typeOf(message: SamlElement): SamlMessageType {
    const type = messageType(message);
    if (type && this.types.includes(type)) return type;
    throw message.unexpected(`a SAML 2.0 ${this.types.join(' or ')}`);
  }

  /** Checks and reads the message that is the root of signed bytes. */
  async accept(signed: Context): Promise<Omit<SamlMessage, 'content' | 'signature'>> {
    const message = new SamlElement(signed.tree);
    const type = this.typeOf(message);
    const header = readHeader(message);
    const issuer = message.optional('Issuer')?.uri();
    this.checkIssuer(message, issuer);
    // Bindings §3.4.5.2 and §3.5.5.2: nothing else keeps a signed message from being sent on to another party.
    const destination = message.token('Destination');
    checkEqual('ERR_SAML_RECIPIENT', message, 'Destination', destination, this.destination);
    this.checkEnd(message, 'NotOnOrAfter');
    const status = isResponse(type) ? readStatus(message) : undefined;
    if (status && !this.skips('status')) checkStatus(status, true);
    const isLogout = type === 'LogoutRequest';
    const name = await readName(signed, isLogout ? message : (message.optional('Subject') ?? message), this.decryption);
    // Core §3.7.1. A caller that looked up sessions by a name that is undefined might end those of everyone.
    if (isLogout && name.nameId === undefined)
      throw message.malformed('has no NameID, so it does not say whom to log out');
    const sessionIndexes = message.all('SessionIndex', SAMLP).map((index) => index.text());
    const inResponseTo = status && message.token('InResponseTo');
    if (status && !this.skips('inResponseTo')) {
      if (inResponseTo === undefined) {
        const cause = `${message.label} has no InResponseTo, so nothing ties it to your request. The sender must add it.`;
        throw new XmlSealError('ERR_SAML_IN_RESPONSE_TO', cause);
      }
      await this.checkRequestId(inResponseTo);
    }
    const notOnOrAfter = message.time('NotOnOrAfter');
    return { type, ...header, issuer, destination, notOnOrAfter, inResponseTo, status, ...name, sessionIndexes };
  }
}

/** Bindings §3.2.2.1: a SOAP Body holds one message and nothing else. */
function unwrapSoap(root: SamlElement): SamlElement {
  if (!root.is(SOAP, 'Envelope')) return root;
  const body = root.required('Body', SOAP);
  const messages = body.children();
  if (messages.length !== 1) throw body.malformed(`holds ${messages.length} elements, and must hold one message`);
  return messages[0];
}

/**
 * Verifies a protocol message with an XML signature, such as an AuthnRequest or a LogoutRequest. It checks no assertion:
 * for a login, use {@link verifySamlResponse}.
 *
 * @param xml - XML, its base64 from a form field, or a SOAP 1.1 envelope
 * @example
 * ```ts
 * const { nameId, sessionIndexes } = await verifySamlMessage(form.SAMLRequest, {
 *   keys: [idpCertificate],
 *   type: 'LogoutRequest',
 *   destination: 'https://sp.example.com/logout',
 * });
 * ```
 */
export async function verifySamlMessage(xml: XmlInput, options: SamlMessageOptions): Promise<SamlMessage> {
  return acceptMessage(xml, options, new MessageExpectations(options ?? {}));
}

export async function acceptMessage(
  xml: XmlInput,
  options: SamlMessageOptions,
  expected: MessageExpectations,
): Promise<SamlMessage> {
  const context = await openSaml(xml, options);
  const message = unwrapSoap(new SamlElement(context.tree));
  expected.typeOf(message);
  const signed = await verifySigned(context, message, options);
  return {
    ...(await expected.accept(signed.context)),
    content: signedXml(signed.content),
    signature: samlSignature(signed.signature),
  };
}
