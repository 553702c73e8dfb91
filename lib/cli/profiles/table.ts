import type { SignProfile, VerifyProfile } from './profile';
import { SOAP_SIGN, SOAP_VERIFY } from './soap';

export const SIGN_PROFILES: readonly SignProfile[] = [SOAP_SIGN];

export const VERIFY_PROFILES: readonly VerifyProfile[] = [SOAP_VERIFY];
