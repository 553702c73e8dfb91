export type { ReferenceDetails } from '../dsig/verify/result';
export type { Progress } from './input';
export { signFile, type SignFileOptions } from './sign';
export { unsignFile, type UnsignFileOptions } from './unsign';
export { readSignedFile, type ReadSignedFileOptions, verifyFile, type VerifyFileOptions } from './verify';
