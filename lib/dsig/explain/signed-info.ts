// Under which key, if any, a SignatureValue holds: one that the caller trusts, or one that the document brings.

import { asGivenAndFromDer } from '../../algorithms/p1363';
import { isSignatureOf } from '../../engine/check';
import { XmlSealError } from '../../errors';
import { isSameKey } from '../../keys/chain';
import type { Key, PublicKey } from '../../keys/key';
import { importPublicKeys } from '../../keys/import';
import type { Context } from '../context';
import { base64Of } from '../elements';
import { embeddedKeys } from '../key-info';
import type { Claim, TrustedKeys } from '../trusted-keys';
import { asRefusal } from './refusals';
import { WSSE } from './repairs/context';

const MOST_EMBEDDED_KEYS = 8;

/** A key, and a reading of the SignatureValue to try it on. */
interface Candidate extends PublicKey {
  readonly value: Uint8Array;
}

/** How a SignatureValue holds over some bytes. */
export interface Holding extends PublicKey {
  /** It holds only when read as DER. */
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

/** WS-Security puts the certificate in the SOAP header, and KeyInfo points to it. */
async function securityToken({ tree, ids }: Context, keyInfo: number | undefined): Promise<readonly PublicKey[]> {
  const pointers = keyInfo === undefined ? [] : tree.childrenNamed(keyInfo, WSSE, 'SecurityTokenReference');
  const reference = pointers.flatMap((pointer) => tree.childrenNamed(pointer, WSSE, 'Reference')).at(0);
  const uri = reference === undefined ? undefined : tree.attribute(reference, 'URI');
  try {
    const token = uri?.[0] === '#' ? ids.find(uri.slice(1)) : undefined;
    const isToken = token !== undefined && tree.is(token, WSSE, 'BinarySecurityToken');
    return isToken ? await importPublicKeys(base64Of(tree, token)) : [];
  } catch (error) {
    if (error instanceof XmlSealError) return [];
    throw error;
  }
}

export class SignatureValue {
  private readonly candidates: readonly Candidate[];

  /** @param others - the embedded keys that the caller did not supply */
  private constructor(
    readonly claim: Claim,
    private readonly trusted: TrustedKeys | undefined,
    readonly embedded: readonly PublicKey[],
    private readonly others: readonly PublicKey[],
  ) {
    this.candidates = [...this.supplied, ...others]
      .filter(({ key }) => key.type === claim.algorithm.keyType)
      .flatMap(({ key, certificate }) =>
        asGivenAndFromDer(claim.value, key.orderLength).map((value) => ({ key, certificate, value })),
      );
  }

  /** @param trusted - undefined if the caller gave no key */
  static async of(claim: Claim, trusted: TrustedKeys | undefined, context: Context): Promise<SignatureValue> {
    const { keyInfo } = claim.syntax;
    const written = await embeddedKeys(context.tree, keyInfo, context.parsing.limits);
    const embedded = [...written, ...(await securityToken(context, keyInfo))].slice(0, MOST_EMBEDDED_KEYS);
    const others = [];
    for (const offered of embedded) {
      const answers = await Promise.all((trusted?.keys ?? []).map(({ key }) => isSameKey(key, offered.key)));
      if (!answers.includes(true)) others.push(offered);
    }
    return new SignatureValue(claim, trusted, embedded, others);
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
    const { algorithm, hmacBits } = this.claim;
    for (const candidate of this.candidates) {
      if (await isSignatureOf(algorithm, candidate.key, bytes, candidate.value, hmacBits)) return candidate;
    }
    return undefined;
  }

  /** Trust is decided by the same code as in verify. */
  async holdingOver(bytes: Uint8Array): Promise<Holding | undefined> {
    const match = await this.matchOf(bytes);
    const { value } = match ?? this.claim;
    const isDer = value !== this.claim.value;
    try {
      const signer = await this.trusted?.findSigner({ ...this.claim, bytes, value });
      if (signer) return { key: signer.key, certificate: signer.certificate, isDer, isTrusted: true };
      return match && { ...match, isDer, isTrusted: false };
    } catch (error) {
      const distrust = asRefusal(error);
      return match && { ...match, isDer, isTrusted: false, distrust };
    }
  }
}
