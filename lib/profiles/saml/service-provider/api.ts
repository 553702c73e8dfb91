// What a service provider offers its caller.

import type { SamlLogin } from '../assertion';
import type { SamlMessage } from '../message';
import type { SamlSession } from './messages';
import type { SamlAcceptOptions, SamlLoginOptions, SamlSendOptions, ServiceProviderMetadataOptions } from './options';
import type { SamlForm } from './post';
import type { SamlOutgoing } from './sender';

/** A login, and the RelayState that was posted with it. */
export interface AcceptedSamlLogin<NameId = string> extends SamlLogin<NameId> {
  /** It is not signed. Check it before you redirect to it. */
  readonly relayState: string | undefined;
}

/** The identity provider asks you to end the sessions of `nameId`: those in `sessionIndexes`, or all if that is empty. */
export interface SamlLogoutRequest extends SamlMessage {
  readonly type: 'LogoutRequest';
  readonly nameId: string;
  /** It is signed only if the message came by redirect. */
  readonly relayState: string | undefined;
  /**
   * Makes the LogoutResponse, with the request's RelayState and by default its binding. Pass `success: false` if you
   * could not end the sessions.
   */
  respond(options?: Omit<SamlSendOptions, 'relayState'> & { readonly success?: boolean }): Promise<SamlOutgoing>;
}

/** The identity provider has done the logout that you asked for. `status.subcode` says whether only in part. */
export interface SamlLogoutResponse extends SamlMessage {
  readonly type: 'LogoutResponse';
  /** It is signed only if the message came by redirect. */
  readonly relayState: string | undefined;
}

/** One side of SAML's Web Browser SSO and Single Logout profiles, for one identity provider. It keeps no sessions. */
export interface ServiceProvider<NameId = string> {
  /** The XML to give to the identity provider. */
  metadata(options?: ServiceProviderMetadataOptions): Promise<string>;
  /** Starts a login. Keep the `id` where only this browser can bring it back, such as in its session. */
  login(options: SamlLoginOptions & { readonly binding: 'redirect' }): Promise<{ id: string; url: string }>;
  /** Starts a login with a page that posts the request. */
  login(options: SamlLoginOptions & { readonly binding: 'post' }): Promise<{ id: string; html: string }>;
  /** Starts a login by the binding that the identity provider takes. */
  login(options?: SamlLoginOptions): Promise<SamlOutgoing>;
  /**
   * Verifies the form that was posted to `acsUrl`, as {@link verifySamlResponse} does. It also checks the issuer and the
   * request ID, and refuses a replay.
   */
  accept(form: SamlForm, options?: SamlAcceptOptions): Promise<AcceptedSamlLogin<NameId>>;
  /** Asks the identity provider to end a login's session. End your own first, and keep the `id` as for a login. */
  logout(login: SamlSession, options?: SamlSendOptions): Promise<SamlOutgoing>;
  /**
   * Verifies what came to `logoutUrl`: the answer to {@link logout}, or the identity provider's own request.
   *
   * @param urlOrForm - the URL of a redirect exactly as it arrived, or the posted form
   */
  acceptLogout(
    urlOrForm: string | URL | SamlForm,
    options?: SamlAcceptOptions,
  ): Promise<SamlLogoutRequest | SamlLogoutResponse>;
}
