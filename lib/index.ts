export { canonicalize, type CanonicalizeOptions } from './c14n/canonicalize';
export type { CustomTransform } from './dsig/context';
export type { SignedContent, Verified, VerifiedSignature } from './dsig/verify/result';
export type { ObjectOptions, ReferenceOptions, SignOptions, TransformOptions } from './dsig/sign/options';
export { sign } from './dsig/sign/sign';
export type { VerifyOptions } from './dsig/verify/options';
export { verify } from './dsig/verify/verify';
export { createSigner, type Signer, type SignerOptions } from './engine/signer';
export { type ErrorCode, XmlSealError } from './errors';
export type { KeyInfoOptions } from './keyinfo/write';
export type { KeyInput } from './keys/import';
export type { Certificate } from './keys/key';
export type { Limits } from './limits';
export type { XmlInput } from './xml/parser/parse';
export type { SignatureFormat } from './algorithms/p1363';
export type { SignatureParameters } from './algorithms/parameters';
export {
  completeSignature,
  type PreparedSignature,
  prepareSignature,
  type PrepareSignatureOptions,
} from './dsig/sign/two-step';
export { createRemoteSigner, type RemoteSignerOptions } from './engine/remote';
export type { CertificateTrust } from './trust/options';
export { explain, inspect } from './explain/explain';
export type {
  InspectedAssertion,
  InspectedCertificate,
  InspectedEncryption,
  InspectedRecipient,
  InspectedReference,
  InspectedSaml,
  InspectedSignature,
  InspectedSoap,
  InspectedXades,
  Inspection,
  InspectOptions,
} from './explain/inspection';
export type { ExplainOptions } from './explain/options';
export type {
  Cause,
  CauseName,
  CertificateDetails,
  CertificateReport,
  Difference,
  Explanation,
  PartReport,
  ReferenceReport,
  SignatureHeader,
  SignatureReport,
} from './explain/report';
