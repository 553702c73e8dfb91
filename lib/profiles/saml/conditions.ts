// SAML Core §2.5 and Profiles §4.1.4: whether a bearer assertion is for this party, this request and this moment.

import { excerpt, invalidArgument, option, words, XmlSealError } from '../../errors';
import type { OptionTable } from '../../options';
import type { Awaitable } from '../../runtime/types';
import { DECRYPTION_OPTIONS, type SamlDecryptionOptions } from './decryption';
import { SAML, type SamlElement } from './element';
import { checkEqual, Expectations, missing, SAML_OPTIONS, type SamlOptions } from './expectations';

const BEARER = 'urn:oasis:names:tc:SAML:2.0:cm:bearer';
/** Core §2.5.1.5 and §2.5.1.6: the last two are always valid, and only limit what is done afterwards. */
const KNOWN_CONDITIONS = ['AudienceRestriction', 'OneTimeUse', 'ProxyRestriction'];

type Check = 'audience' | 'recipient' | 'inResponseTo' | 'time';

/** Options of {@link verifySamlAssertion}. `audience`, `recipient` and `inResponseTo` are needed unless skipped. */
export interface SamlAssertionOptions
  extends SamlOptions<'audience' | 'recipient' | 'inResponseTo' | 'time'>, SamlDecryptionOptions {
  /** Your entity ID. */
  readonly audience?: string;
  /** The URL of your assertion consumer service, from your settings and not from the request's headers. */
  readonly recipient?: string;
  /** Accept a login that answers no request: one that the identity provider started. */
  readonly allowUnsolicited?: boolean;
  /** Accept an assertion with no NameID, for a provider that names users in an attribute. */
  readonly allowMissingNameId?: boolean;
  /**
   * Says whether the assertion has been seen before, and in the same atomic step remembers it until `expires`. It is
   * called once, after every other check has passed.
   */
  readonly isReplay?: (assertion: { id: string; issuer: string; expires: Date }) => Awaitable<boolean>;
}

export const ASSERTION_OPTIONS: OptionTable<SamlAssertionOptions> = {
  ...SAML_OPTIONS,
  ...DECRYPTION_OPTIONS,
  audience: 'guarded',
  recipient: 'guarded',
  allowUnsolicited: 'open',
  allowMissingNameId: 'open',
  isReplay: 'guarded',
};

/** The InResponseTo of the Response around an assertion. */
export interface RequestClaim {
  readonly id: string | undefined;
  readonly isSigned: boolean;
}

export class LoginExpectations extends Expectations<Check> {
  readonly recipient: string | undefined;
  private readonly audience: string | undefined;
  private readonly allowUnsolicited: boolean;

  constructor(options: SamlAssertionOptions) {
    super(options, ['audience', 'recipient', 'inResponseTo', 'time']);
    this.audience = this.needed('audience', options.audience, 'your entity ID');
    this.recipient = this.needed('recipient', options.recipient, 'the URL of your assertion consumer service');
    this.allowUnsolicited = options.allowUnsolicited === true;
    if (options.inResponseTo === undefined && !this.allowUnsolicited && !this.skips('inResponseTo')) {
      throw missing('inResponseTo', 'the ID of your request; or allowUnsolicited, for logins that the provider starts');
    }
    if (options.isReplay !== undefined && typeof options.isReplay !== 'function') {
      throw invalidArgument('isReplay must be a function.');
    }
  }

  checkConditions(assertion: SamlElement): void {
    const conditions = assertion.optional('Conditions');
    const unknown = conditions?.children().find((child) => !KNOWN_CONDITIONS.some((name) => child.is(SAML, name)));
    if (unknown) throw unmet(`has the condition ${unknown.label}, which xmlseal cannot evaluate`);
    if (conditions) this.checkWindow(conditions);
    if (this.audience !== undefined) checkAudience(conditions?.all('AudienceRestriction') ?? [], this.audience);
    for (const statement of assertion.all('AuthnStatement')) this.checkEnd(statement, 'SessionNotOnOrAfter');
  }

  /** Any one bearer confirmation will do, if all of it holds. Returns the signed ID of the request answered. */
  async confirm(assertion: SamlElement, claim: RequestClaim): Promise<string | undefined> {
    let refusal;
    for (const data of bearerData(assertion)) {
      try {
        checkEqual('ERR_SAML_RECIPIENT', data, 'Recipient', data.token('Recipient'), this.recipient);
        if (!data.time('NotOnOrAfter')) throw unmet('has a bearer confirmation with no NotOnOrAfter');
        this.checkWindow(data);
        return await this.checkRequest(data.token('InResponseTo'), claim);
      } catch (error) {
        if (!(error instanceof XmlSealError) || error.code === 'ERR_INVALID_ARGUMENT') throw error;
        refusal ??= error;
      }
    }
    throw refusal ?? unmet('has no bearer SubjectConfirmation with SubjectConfirmationData');
  }

  /** Anyone can write the InResponseTo of an unsigned Response, so it can refuse a login but never vouch for one. */
  private async checkRequest(confirmed: string | undefined, claim: RequestClaim): Promise<string | undefined> {
    const signed = confirmed ?? (claim.isSigned ? claim.id : undefined);
    if (this.skips('inResponseTo')) return signed;
    if (signed === undefined && !this.allowUnsolicited) {
      const message = 'No signed InResponseTo ties the assertion to your request.';
      const advice = words`To accept logins that the identity provider starts, pass ${option('allowUnsolicited')}.`;
      throw new XmlSealError('ERR_SAML_IN_RESPONSE_TO', words`${message} ${advice}`);
    }
    if (signed !== undefined && claim.id !== undefined && claim.id !== signed) {
      const message = `The response answers the request "${excerpt(claim.id)}", but its assertion "${excerpt(signed)}".`;
      throw new XmlSealError('ERR_SAML_IN_RESPONSE_TO', `${message} They do not belong together.`);
    }
    const id = signed ?? claim.id;
    if (id !== undefined) await this.checkRequestId(id);
    return signed;
  }

  /** The time from which no confirmation can make the assertion acceptable, whichever one did this time. */
  expiry(assertion: SamlElement): Date {
    const end = (element: SamlElement | undefined): number | undefined => element?.time('NotOnOrAfter')?.getTime();
    const last = bearerData(assertion).reduce((time, data) => Math.max(time, end(data) ?? time), -Infinity);
    return new Date(Math.min(last, end(assertion.optional('Conditions')) ?? last) + this.clock.skew);
  }
}

function bearerData(assertion: SamlElement): SamlElement[] {
  return assertion
    .required('Subject')
    .all('SubjectConfirmation')
    .filter((confirmation) => confirmation.token('Method') === BEARER)
    .map((confirmation) => confirmation.optional('SubjectConfirmationData'))
    .filter((data) => data !== undefined);
}

/** Core §2.5.1.4: every restriction must hold, and each holds if any of its audiences is ours. */
function checkAudience(restrictions: readonly SamlElement[], audience: string): void {
  const lists = restrictions.map((restriction) => restriction.all('Audience').map((element) => element.uri()));
  const excluding = lists.length === 0 ? [] : lists.find((list) => !list.includes(audience));
  if (!excluding) return;
  const found =
    excluding.length === 0 ? 'names no audience' : `is for the audience "${excerpt(excluding.join('", "'))}"`;
  const advice = 'The two must be the same to the character; check your entity ID at the identity provider.';
  throw new XmlSealError('ERR_SAML_AUDIENCE', `The assertion ${found}, and you are "${excerpt(audience)}". ${advice}`);
}

function unmet(cause: string): XmlSealError {
  const advice = "Set the identity provider up for SAML's Web Browser SSO profile.";
  return new XmlSealError('ERR_SAML_CONDITION', `The assertion ${cause}. ${advice}`);
}
