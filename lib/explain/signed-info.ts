// Under which key, if any, a SignatureValue verifies: one that the caller trusts, or one that the document brings.

import { SIGNATURE_ALGORITHMS, type SignatureAlgorithm } from '../algorithms/signatures';
import { isSignatureOf } from '../engine/check';
import type { XmlSealError } from '../errors';
import { isSameKey } from '../keys/chain';
import type { Key, PublicKey } from '../keys/key';
import type { SignatureInput, TrustedKeys } from '../trust/trusted-keys';
import { asRefusal, collectErrors } from './refusals';
import { madeWith, type Reading, reversed, signatureReadings, type Slip } from './values';

const MOST_EMBEDDED_KEYS = 8;
const USUAL_HASHES: readonly (string | undefined)[] = ['sha1', 'sha256', 'sha384', 'sha512'];

/** A key, and a reading of the SignatureValue to try it on. */
interface Candidate extends PublicKey, Reading {
  readonly algorithm: SignatureAlgorithm;
}

/** How a SignatureValue verifies over some bytes. */
export interface KeyMatch extends PublicKey {
  /** It verifies only once this is undone. */
  readonly slip?: Slip;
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
    const { algorithm, value } = signatureInput;
    this.candidates = [...this.supplied, ...others]
      .filter(({ key }) => key.type === algorithm.keyType)
      .flatMap(({ key, certificate }) =>
        signatureReadings(value, key).map((reading) => ({ key, certificate, algorithm, ...reading })),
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

  async matchOf(bytes: Uint8Array, candidates = this.candidates): Promise<Candidate | undefined> {
    for (const candidate of candidates) {
      const { algorithm, key, value } = candidate;
      if (await isSignatureOf(algorithm, key, bytes, value, this.signatureInput.hmacBits)) return candidate;
    }
    return undefined;
  }

  /** Nothing in a value suggests these slips, so they are tried once and not with every repair. */
  private async unlikelyMatchOf(bytes: Uint8Array): Promise<Candidate | undefined> {
    const { algorithm: declared, value } = this.signatureInput;
    const others = SIGNATURE_ALGORITHMS.filter(
      (other) => other.keyType === declared.keyType && other !== declared && USUAL_HASHES.includes(other.digest?.name),
    );
    // The caller's keys come first. Of the document's, which may be slow on purpose, few are tried.
    for (const plain of this.candidates.filter(({ slip }) => !slip).slice(0, this.supplied.length + 1)) {
      const guesses = others.map((algorithm): Candidate => ({
        ...plain,
        algorithm,
        slip: madeWith(algorithm.name, declared.name),
      }));
      if (declared.keyType === 'rsa') guesses.push({ ...plain, ...reversed(value) });
      for (const guess of guesses) if (await collectErrors([], () => this.matchOf(bytes, [guess]))) return guess;
    }
    return undefined;
  }

  /** Trust is decided by the same code as in verify. */
  async keyMatchOver(bytes: Uint8Array): Promise<KeyMatch | undefined> {
    const match = (await this.matchOf(bytes)) ?? (await this.unlikelyMatchOf(bytes));
    const { value, algorithm } = match ?? this.signatureInput;
    try {
      const signer = await this.trusted?.findSigner({ ...this.signatureInput, bytes, value, algorithm });
      if (signer) return { key: signer.key, certificate: signer.certificate, slip: match?.slip, isTrusted: true };
      return match && { ...match, isTrusted: false };
    } catch (error) {
      const distrust = asRefusal(error);
      return match && { ...match, isTrusted: false, distrust };
    }
  }
}
