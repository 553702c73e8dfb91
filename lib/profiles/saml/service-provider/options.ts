import type { SignOptions } from '../../../dsig/profile-api';
import type { KeyInput } from '../../../keys/import';
import type { Misplaced, OptionTable } from '../../../options';
import type { XmlInput } from '../../../xml/parser/parse';
import type { SamlBinding } from '../bindings';
import type { SamlEntity } from '../entity';
import { RESPONSE_OPTIONS, type SamlResponseOptions } from '../response';
import type { SamlStore } from './store';

/** An identity provider that has no metadata. Its endpoints take both HTTP-Redirect and HTTP-POST. */
export interface IdentityProviderSettings {
  readonly entityId: string;
  /** Its SingleSignOnService. It is needed unless only the identity provider starts logins. */
  readonly loginUrl?: string;
  /** Its SingleLogoutService. */
  readonly logoutUrl?: string;
  /** The certificates or public keys that it signs with: several during a rollover. In a chain, only the leaf counts. */
  readonly certificates: KeyInput | readonly KeyInput[];
}

/** What a service provider works out by itself. */
type Derived = 'keys' | 'issuer' | 'audience' | 'recipient' | 'inResponseTo' | 'isReplay';

/** Options of {@link createServiceProvider}. */
export interface ServiceProviderOptions extends Omit<SamlResponseOptions, Derived | 'skip'> {
  /** Your entity ID. */
  readonly entityId: string;
  /** The URL of your assertion consumer service, to which the browser posts a login. */
  readonly acsUrl: string;
  /** The URL at which you take logout messages, by redirect and by POST. */
  readonly logoutUrl?: string;
  /** Its metadata from a source that you trust, an entity from {@link readSamlMetadata}, or its settings. */
  readonly identityProvider: XmlInput | SamlEntity | IdentityProviderSettings;
  /** Signs every message that you send. Without it they are not signed. */
  readonly signer?: SignOptions['signer'];
  /** Remembers accepted messages, so that a replay is refused. By default in this object's memory. */
  readonly store?: SamlStore;
  /** Checks to leave out. Those of the request ID and the time cannot be, since refusing a replay needs them. */
  readonly skip?: readonly ('audience' | 'recipient')[];
}

const setBy =
  (source: string): Misplaced =>
  () =>
    `A service provider takes that from ${source}`;

export const SERVICE_PROVIDER_OPTIONS: OptionTable<ServiceProviderOptions> = {
  ...RESPONSE_OPTIONS,
  entityId: 'guarded',
  acsUrl: 'guarded',
  logoutUrl: 'guarded',
  identityProvider: 'guarded',
  signer: 'guarded',
  store: 'guarded',
  decryptionKeys: 'guarded',
  keys: setBy('identityProvider'),
  issuer: setBy('entityId, for itself, and from identityProvider, for the sender'),
  audience: setBy('entityId'),
  recipient: setBy('acsUrl'),
  inResponseTo: setBy('the requestId that you pass to accept'),
  isReplay: setBy('store'),
};

/** How a message is sent through the browser. */
export interface SamlSendOptions {
  /** It comes back with the response, but anyone can change it on the way. The bindings allow 80 bytes. */
  readonly relayState?: string;
  /** By default `redirect`, or `post` if the identity provider takes only that. */
  readonly binding?: SamlBinding;
  /** For `post`: the nonce in your Content Security Policy, so that the page's script may submit the form. */
  readonly nonce?: string;
}

export const SEND_OPTIONS: OptionTable<SamlSendOptions> = { relayState: 'guarded', binding: 'guarded', nonce: 'open' };

/** Options of {@link ServiceProvider.login}: what the AuthnRequest asks for. */
export interface SamlLoginOptions extends SamlSendOptions {
  /** The user must authenticate again, even with a session at the identity provider. */
  readonly forceAuthn?: boolean;
  /** The identity provider must not show the user anything. If nobody is logged in there, the status is NoPassive. */
  readonly isPassive?: boolean;
  /** The kind of NameID that you want. `format` is a URI. */
  readonly nameIdPolicy?: {
    readonly format?: string;
    readonly allowCreate?: boolean;
    readonly spNameQualifier?: string;
  };
  /** How the user should authenticate. It is only a request, so check the login's `authnContextClassRef`. */
  readonly requestedAuthnContext?: {
    readonly classRefs: readonly string[];
    /** Default `exact`. */
    readonly comparison?: 'exact' | 'minimum' | 'maximum' | 'better';
  };
}

export const LOGIN_OPTIONS: OptionTable<SamlLoginOptions> = {
  ...SEND_OPTIONS,
  forceAuthn: 'guarded',
  isPassive: 'guarded',
  nameIdPolicy: 'guarded',
  requestedAuthnContext: 'guarded',
  passive: () => 'Pass it as isPassive',
  nameIdFormat: () => 'Pass it as nameIdPolicy.format',
  authnContext: () => 'Pass it as requestedAuthnContext.classRefs',
};

/** Options of {@link ServiceProvider.accept} and {@link ServiceProvider.acceptLogout}. */
export interface SamlAcceptOptions {
  /** The `id` that you kept for this browser when you sent the request, or several if it may have several under way. */
  readonly requestId?: string | readonly string[];
}

export const ACCEPT_OPTIONS: OptionTable<SamlAcceptOptions> = {
  requestId: 'guarded',
  inResponseTo: () => 'Pass it as requestId',
};

/** Options of {@link ServiceProvider.metadata}. */
export interface ServiceProviderMetadataOptions {
  /** By default the signer's. During a rollover, list the next one too. */
  readonly signingCertificates?: KeyInput | readonly KeyInput[];
  /** By default those of `decryptionKeys`, which must then have come with their certificates or be the signer's key. */
  readonly encryptionCertificates?: KeyInput | readonly KeyInput[];
  /** The URIs of the NameID formats that you take. */
  readonly nameIdFormats?: readonly string[];
  readonly validUntil?: Date;
}

export const METADATA_OPTIONS: OptionTable<ServiceProviderMetadataOptions> = {
  signingCertificates: 'guarded',
  encryptionCertificates: 'guarded',
  nameIdFormats: 'guarded',
  validUntil: 'guarded',
};
