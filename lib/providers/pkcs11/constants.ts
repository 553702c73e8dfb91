// The numbers of PKCS#11 3.0 that are used here, without their prefixes. Mechanisms are in the tables that use them.

/** CKA_: attributes. VALUE is read only from certificates, public keys and the secrets of session-secret.ts. */
export const enum Attribute {
  Class = 0x0,
  Token = 0x1,
  Label = 0x3,
  Value = 0x11,
  CheckValue = 0x90,
  KeyType = 0x100,
  Id = 0x102,
  Sensitive = 0x103,
  Encrypt = 0x104,
  Decrypt = 0x105,
  Wrap = 0x106,
  Unwrap = 0x107,
  Sign = 0x108,
  Verify = 0x10a,
  Derive = 0x10c,
  Modulus = 0x120,
  PublicExponent = 0x122,
  PublicKeyInfo = 0x129,
  Prime = 0x130,
  Subprime = 0x131,
  Base = 0x132,
  ValueLength = 0x161,
  Extractable = 0x162,
  EcParams = 0x180,
  EcPoint = 0x181,
  AlwaysAuthenticate = 0x202,
  AllowedMechanisms = 0x40000600,
}

/** CKO_: classes of object, by their names in RFC 7512. */
export const OBJECT_CLASSES = { data: 0, cert: 1, public: 2, private: 3, 'secret-key': 4 } as const;
export type ObjectClass = keyof typeof OBJECT_CLASSES;

/** CKF_: flags of a token. */
export const enum TokenFlag {
  LoginRequired = 0x4,
  ProtectedAuthenticationPath = 0x100,
  Initialized = 0x400,
  PinFinalTry = 0x20000,
  PinLocked = 0x40000,
}

/** CKF_: what a mechanism can do. */
export const enum Use {
  Encrypt = 0x100,
  Decrypt = 0x200,
  Sign = 0x800,
  Verify = 0x2000,
  Wrap = 0x20000,
  Unwrap = 0x40000,
  Derive = 0x80000,
}

/** CKF_: flags of a session. */
export const enum SessionFlag {
  ReadWrite = 0x2,
  Serial = 0x4,
}

/** CKU_: who logs in. */
export const enum User {
  Normal = 1,
  ContextSpecific = 2,
}

/** CKS_: the states of a session in which the user is logged in. */
export const USER_STATES: readonly number[] = [1, 3];

export const CKF_OS_LOCKING_OK = 0x2;
