export { type SamlLogin, verifySamlAssertion } from './assertion';
export type { SamlBinding } from './bindings';
export type { SamlAssertionOptions } from './conditions';
export type { SamlEndpoint, SamlEntity, SamlIdpRole, SamlRole, SamlSpRole } from './entity';
export { type SamlMessage, type SamlMessageOptions, type SamlMessageType, verifySamlMessage } from './message';
export {
  readSamlMetadata,
  type ReadSamlMetadataOptions,
  readSigningCertificates,
  type SamlEntities,
  type SamlMetadata,
  type SamlMetadataOptions,
  type SigningCertificatesOptions,
  verifySamlMetadata,
} from './metadata';
export { type SamlRedirect, signSamlRedirect, type SignSamlRedirectOptions, verifySamlRedirect } from './redirect';
export { type SamlResponseOptions, verifySamlResponse } from './response';
export type { AcceptedSamlLogin, SamlLogoutRequest, SamlLogoutResponse, ServiceProvider } from './service-provider/api';
export { createServiceProvider } from './service-provider/create';
export type { SamlSession } from './service-provider/messages';
export type {
  IdentityProviderSettings,
  SamlAcceptOptions,
  SamlLoginOptions,
  SamlSendOptions,
  ServiceProviderMetadataOptions,
  ServiceProviderOptions,
} from './service-provider/options';
export type { SamlForm } from './service-provider/post';
export type { SamlOutgoing } from './service-provider/sender';
export { createMemoryStore, type SamlStore } from './service-provider/store';
export { signSaml, type SignSamlOptions } from './sign';
export type { SamlSignature, SignedXml } from './signature';
export { type SamlStatus, SamlStatusError } from './status';
export type { SamlTarget } from './target';
