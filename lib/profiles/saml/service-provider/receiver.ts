// Accepts the identity provider's messages, each only once, and a response only from the browser that asked for it.

import { excerpt, invalidArgument, option, words, XmlSealError } from '../../../errors';
import { checkOptionNames } from '../../../options';
import type { ReceiverKeys } from '../../../xmlenc/profile-api';
import { Clock } from '../../clock';
import type { SamlBinding } from '../bindings';
import { SamlDecryption } from '../decryption';
import { acceptMessage, MessageExpectations, type SamlMessageOptions } from '../message';
import { acceptRedirect, type SamlRedirect } from '../redirect';
import { acceptResponse, responseExpectations, type SamlResponseOptions } from '../response';
import type { AcceptedSamlLogin } from './api';
import type { IdentityProvider } from './identity-provider';
import { ACCEPT_OPTIONS, type SamlAcceptOptions, type ServiceProviderOptions } from './options';
import { fieldsOf, malformedForm, type SamlForm } from './post';
import { createMemoryStore, isReplay, type SamlStore } from './store';

/** How long a logout message with no NotOnOrAfter is accepted. Without an end, its ID could never be forgotten. */
const LOGOUT_LIFETIME_MINUTES = 5;

export class Receiver {
  private readonly store: SamlStore;
  /** What every login is checked with. */
  private readonly checks: SamlResponseOptions;

  constructor(
    private readonly options: ServiceProviderOptions,
    private readonly idp: IdentityProvider,
    private readonly keys: ReceiverKeys | undefined,
  ) {
    const { entityId: audience, acsUrl: recipient, now, store = createMemoryStore() } = options;
    if (typeof store?.add !== 'function') throw invalidArgument('store must have a method add(key, expires).');
    this.store = store;
    this.checks = {
      ...options,
      keys: idp.keys,
      issuer: idp.entityId,
      audience,
      recipient,
      inResponseTo: () => false,
      isReplay: (assertion) => isReplay(store, assertion, now),
    };
    responseExpectations(this.checks);
  }

  async acceptLogin(
    form: SamlForm,
    given: SamlAcceptOptions | undefined,
  ): Promise<AcceptedSamlLogin<string | undefined>> {
    const inResponseTo = requestCheck(given);
    this.checkMetadata();
    const field = fieldsOf(form);
    const [response, relayState] = [field('SAMLResponse'), field('RelayState')];
    if (!response) throw malformedForm('it has no SAMLResponse. Pass the whole form that was posted');
    const decryption = new SamlDecryption(this.options, this.keys);
    return { ...(await acceptResponse(response, { ...this.checks, inResponseTo }, decryption)), relayState };
  }

  async acceptLogout(
    input: string | URL | SamlForm,
    given: SamlAcceptOptions | undefined,
  ): Promise<{ message: SamlRedirect; binding: SamlBinding }> {
    const { logoutUrl: destination } = this.options;
    if (destination === undefined)
      throw invalidArgument('To accept a logout, pass logoutUrl to createServiceProvider.');
    this.checkMetadata();
    const type = ['LogoutRequest', 'LogoutResponse'] as const;
    const options: SamlMessageOptions = {
      ...this.checks,
      type,
      destination,
      inResponseTo: requestCheck(given),
      skip: [],
    };
    const expected = new MessageExpectations(options, new SamlDecryption(this.options, this.keys));
    const url = redirectUrlOf(input);
    const message = await (url === undefined
      ? acceptPosted(input as SamlForm, options, expected)
      : acceptRedirect(url, options, expected));
    await this.checkFirstUse(message, expected.clock);
    return { message, binding: url === undefined ? 'post' : 'redirect' };
  }

  /** A server runs for longer than its metadata may last. */
  private checkMetadata(): void {
    const { validUntil } = this.idp;
    if (validUntil) new Clock(this.options).checkEnd(validUntil, "The identity provider's metadata", 'validUntil');
  }

  private async checkFirstUse({ type, id, issueInstant, notOnOrAfter }: SamlRedirect, clock: Clock): Promise<void> {
    const end = notOnOrAfter ?? new Date(issueInstant.getTime() + LOGOUT_LIFETIME_MINUTES * 60_000);
    clock.checkEnd(end, `The ${type}`, `${LOGOUT_LIFETIME_MINUTES} minutes after its IssueInstant`);
    const expires = new Date(end.getTime() + clock.skew);
    if (!(await isReplay(this.store, { id, issuer: this.idp.entityId, expires }, this.options.now))) return;
    throw new XmlSealError(
      'ERR_SAML_REPLAY',
      `The ${type} "${excerpt(id)}" has been used before, so this is a replay.`,
    );
  }
}

/** Says whether an InResponseTo is the ID of a request that this browser was sent away with. */
function requestCheck(options: SamlAcceptOptions | undefined): (id: string) => boolean {
  if (typeof options === 'string') throw invalidArgument('Pass the ID of the request as { requestId }.');
  checkOptionNames(options, ACCEPT_OPTIONS);
  const ids = [options?.requestId ?? []].flat();
  if (!ids.every((id) => typeof id === 'string'))
    throw invalidArgument('requestId must be a string, or an array of them.');
  return (id) => {
    if (ids.length > 0) return ids.includes(id);
    const cause = words`The response answers a request, but ${option('requestId')} is missing.`;
    const advice = 'If you keep it in a cookie, that needs SameSite=None to come back with a POST from another site.';
    throw new XmlSealError('ERR_SAML_IN_RESPONSE_TO', words`${cause} ${advice}`);
  };
}

/** A form's body looks like a query, but has no Signature beside its message. */
function redirectUrlOf(input: unknown): string | undefined {
  if (input instanceof URL) return input.href;
  return typeof input === 'string' && /^[^=&]*\?|(^|&)Signature=/.test(input) ? input : undefined;
}

async function acceptPosted(
  form: SamlForm,
  options: SamlMessageOptions,
  expected: MessageExpectations,
): Promise<SamlRedirect> {
  const field = fieldsOf(form);
  if (field('SigAlg') !== undefined) {
    throw invalidArgument(
      'This is the parsed query of a redirect. Pass the URL as it arrived, since its very bytes are signed.',
    );
  }
  const messages = [field('SAMLRequest'), field('SAMLResponse')].filter((value) => value !== undefined);
  if (messages.length !== 1) throw malformedForm('it must have either SAMLRequest or SAMLResponse');
  const relayState = field('RelayState');
  return { ...(await acceptMessage(messages[0], options, expected)), relayState };
}
