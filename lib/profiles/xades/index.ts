export type { TimestampFunction } from '../../trust/timestamp/request';
export { timestampXades, type TimestampXadesOptions } from './add-timestamp';
export type { XadesPolicy, XadesPolicyOption } from './policy';
export type { XadesDataObjectFormat, XadesPlace, XadesProperties } from './properties';
export { prepareXades, type PrepareXadesOptions, signXades } from './sign';
export type { SignXadesOptions, XadesCommitment, XadesSigningCertificate } from './sign-options';
export type { XadesLevel } from './syntax';
export type { XadesTimestampKind } from './timestamp-properties';
export {
  type VerifiedXades,
  verifyXades,
  type VerifyXadesOptions,
  type XadesSignature,
  type XadesTimestamp,
} from './verify';
