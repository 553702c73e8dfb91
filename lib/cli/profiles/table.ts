import type { SignProfile, VerifyProfile } from './profile';

export const SIGN_PROFILES: readonly SignProfile[] = [];

export const VERIFY_PROFILES: readonly VerifyProfile[] = [];
