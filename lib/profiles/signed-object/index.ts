export type { PayloadKind } from './envelope';
export type { SignObjectOptions, VerifyObjectOptions } from './expectations';
export { SignedObject, type VerifiedChain, type VerifiedObject } from './signed-object';
