// Under which key, if any, a SignatureValue verifies: one that the caller trusts, or one that the document brings.

import { asGivenAndFromDer } from '../algorithms/p1363';
import { isSignatureOf } from '../engine/check';
import type { XmlSealError } from '../errors';
import { isSameKey } from '../keys/chain';
import type { Key, PublicKey } from '../keys/key';
import type { SignatureInput, TrustedKeys } from '../trust/trusted-keys';
import { asRefusal } from './refusals';

const MOST_EMBEDDED_KEYS = 8;

/** A key, and a reading of the SignatureValue to try it on. */
interface Candidate extends PublicKey {
  readonly value: Uint8Array;
}

/** How a SignatureValue verifies over some bytes. */
export interface KeyMatch extends PublicKey {
  /** It verifies only when read as DER. */
  readonly isDer: boolean;
  readonly isTrusted: boolean;
  /** Why the caller does not trust the key. Undefined also if the caller named none. */
  readonly distrust?: XmlSealError;
}

/** Roughly what checking a signature takes, in bytes that a repair could go through meanwhile. */
function costOf({ type, bits }: Key): number {
  if (type === 'rsa' || type === 'dsa') return (type === 'rsa' ? 8192 : 65536) * (bits / 2048) ** 2;
  return type === 'hmac' ? 0 : 16384 * (bits / 256) ** 3;
}

export class SignatureValue {
  private readonly candidates: readonly Candidate[];

  /** @param others - the embedded keys that the caller did not supply */
  private constructor(
    readonly signatureInput: SignatureInput,
    private readonly trusted: TrustedKeys | undefined,
    readonly embedded: readonly PublicKey[],
    private readonly others: readonly PublicKey[],
  ) {
    this.candidates = [...this.supplied, ...others]
      .filter(({ key }) => key.type === signatureInput.algorithm.keyType)
      .flatMap(({ key, certificate }) =>
        asGivenAndFromDer(signatureInput.value, key.orderLength).map((value) => ({ key, certificate, value })),
      );
  }

  /** @param trusted - undefined if the caller gave no key */
  static async of(
    signatureInput: SignatureInput,
    trusted: TrustedKeys | undefined,
    offeredKeys: readonly PublicKey[],
  ): Promise<SignatureValue> {
    const embedded = offeredKeys.slice(0, MOST_EMBEDDED_KEYS);
    const others = [];
    for (const offered of embedded) {
      const answers = await Promise.all((trusted?.keys ?? []).map(({ key }) => isSameKey(key, offered.key)));
      if (!answers.includes(true)) others.push(offered);
    }
    return new SignatureValue(signatureInput, trusted, embedded, others);
  }

  get supplied(): readonly PublicKey[] {
    return this.trusted?.keys ?? [];
  }

  /** Whether KeyInfo names a key that the caller supplied. */
  get namesSuppliedKey(): boolean {
    return this.others.length < this.embedded.length;
  }

  /** Whether there is any key of the right type to try. */
  get canBeChecked(): boolean {
    return this.candidates.length > 0;
  }

  get cost(): number {
    return this.candidates.reduce((sum, { key }) => sum + costOf(key), 0);
  }

  async matchOf(bytes: Uint8Array): Promise<Candidate | undefined> {
    const { algorithm, hmacBits } = this.signatureInput;
    for (const candidate of this.candidates) {
      if (await isSignatureOf(algorithm, candidate.key, bytes, candidate.value, hmacBits)) return candidate;
    }
    return undefined;
  }

  /** Trust is decided by the same code as in verify. */
  async keyMatchOver(bytes: Uint8Array): Promise<KeyMatch | undefined> {
    const match = await this.matchOf(bytes);
    const { value } = match ?? this.signatureInput;
    const isDer = value !== this.signatureInput.value;
    try {
      const signer = await this.trusted?.findSigner({ ...this.signatureInput, bytes, value });
      if (signer) return { key: signer.key, certificate: signer.certificate, isDer, isTrusted: true };
      return match && { ...match, isDer, isTrusted: false };
    } catch (error) {
      const distrust = asRefusal(error);
      return match && { ...match, isDer, isTrusted: false, distrust };
    }
  }
}
