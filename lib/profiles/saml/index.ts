export { type SamlLogin, verifySamlAssertion } from './assertion';
export type { SamlAssertionOptions } from './conditions';
export { type SamlMessage, type SamlMessageOptions, type SamlMessageType, verifySamlMessage } from './message';
export {
  readSigningCertificates,
  type SamlMetadata,
  type SamlMetadataOptions,
  type SigningCertificatesOptions,
  verifySamlMetadata,
} from './metadata';
export { type SamlRedirect, signSamlRedirect, type SignSamlRedirectOptions, verifySamlRedirect } from './redirect';
export { type SamlResponseOptions, verifySamlResponse } from './response';
export { signSaml, type SignSamlOptions } from './sign';
export type { SamlSignature, SignedXml } from './signature';
export type { SamlStatus } from './status';
export type { SamlTarget } from './target';
