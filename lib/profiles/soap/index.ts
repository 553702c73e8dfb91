export type { SoapAttachments } from './attachments';
export { signSoap, type SignSoapOptions } from './sign';
export type { SoapTimestamp } from './timestamp';
export type { SoapKeyReference } from './token';
export { type SoapHeader, type VerifiedSoap, type VerifiedSoapParts, verifySoap } from './verify';
export type { VerifySoapOptions } from './verify-options';
