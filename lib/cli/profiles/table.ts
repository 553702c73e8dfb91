import type { SignProfile, VerifyProfile } from './profile';
import { SAML_VERIFY } from './saml';
import { SOAP_SIGN, SOAP_VERIFY } from './soap';
import { XADES_SIGN, XADES_VERIFY } from './xades';

export const SIGN_PROFILES: readonly SignProfile[] = [SOAP_SIGN, XADES_SIGN];

export const VERIFY_PROFILES: readonly VerifyProfile[] = [SOAP_VERIFY, SAML_VERIFY, XADES_VERIFY];
