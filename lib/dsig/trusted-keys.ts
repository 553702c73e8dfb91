// Whom the caller trusts, and which of those keys made a signature.

import { isSignatureOf } from '../engine/check';
import { XmlSealError } from '../errors';
import { importHmacKey, importPublicKeys, type KeyInput } from '../keys/import';
import { type Certificate, describeKey, type Key, keyTypeName } from '../keys/key';
import type { Tree } from '../xml/tree';
import type { SignatureMethod } from './methods';
import { nameSignature, type SignatureSyntax } from './syntax';

/** The options that say whom to trust. At least one is needed. */
export interface TrustOptions {
  /** Public keys or certificates. Any one may match, so old and new can stand side by side during a rollover. */
  readonly keys?: readonly KeyInput[];
  /** The secret of HMAC signatures. A string is taken as UTF-8. */
  readonly hmacKey?: KeyInput;
}

export interface TrustedKey {
  readonly key: Key;
  readonly certificate?: Certificate;
  /** As the caller gave it. */
  readonly given: KeyInput;
}

/** What a signature claims: that `value` signs `bytes`, the canonical SignedInfo. */
export interface Claim extends SignatureMethod {
  readonly tree: Tree;
  readonly syntax: SignatureSyntax;
  readonly bytes: Uint8Array;
  readonly value: Uint8Array;
}

export class TrustedKeys {
  private constructor(readonly keys: readonly TrustedKey[]) {}

  static async load({ keys: inputs = [], hmacKey }: TrustOptions): Promise<TrustedKeys> {
    const keys: TrustedKey[] = [];
    for (const given of Array.isArray(inputs) ? (inputs as KeyInput[]) : [inputs]) {
      for (const { key, certificate } of await importPublicKeys(given)) {
        if (key.type === 'hmac')
          throw new XmlSealError('ERR_KEY_UNSUITABLE', 'keys holds a secret. Pass it as hmacKey.');
        keys.push({ key, certificate, given });
      }
    }
    if (hmacKey !== undefined) keys.push({ key: await importHmacKey(hmacKey), given: hmacKey });
    if (keys.length > 0) return new TrustedKeys(keys);
    const advice = "Pass the signer's certificate or public key in keys; the one in the document proves nothing.";
    throw new XmlSealError('ERR_KEY_REQUIRED', `No key was given to verify with. ${advice}`);
  }

  /** The trusted key under which the claim holds. */
  async findSigner(claim: Claim): Promise<TrustedKey> {
    for (const trusted of this.keys) {
      if (await isSignatureOf(claim.algorithm, trusted.key, claim.bytes, claim.value, claim.hmacBits)) return trusted;
    }
    const message = `${nameSignature(claim.tree, claim.syntax.element)} ${this.whyNone(claim)}`;
    throw new XmlSealError('ERR_SIGNATURE_MISMATCH', message);
  }

  private whyNone({ algorithm: { keyType, name }, value }: Claim): string {
    const fitting = this.keys.filter(({ key }) => key.type === keyType);
    if (fitting.length === 0 && keyType === 'hmac')
      return `is an HMAC (${name}), which no public key can verify. It needs hmacKey.`;
    if (fitting.length === 0) {
      const given = [...new Set(this.keys.map(({ key }) => describeKey(key)))].join(', ');
      return `is ${name}, which needs a key of type ${keyTypeName(keyType)}, but was given ${given}. Pass the signer's key.`;
    }
    if (fitting.every(({ key }) => value.length > 2 * (key.orderLength ?? Infinity)) && value[0] === 0x30) {
      return 'has a value in DER, where XMLDSig requires r‖s (IEEE P1363). The signer must convert it.';
    }
    const keys = fitting.length === 1 ? 'the given key' : `any of the ${fitting.length} given keys`;
    return `does not match ${keys}. It was made with another key, or its SignedInfo has changed since.`;
  }
}
