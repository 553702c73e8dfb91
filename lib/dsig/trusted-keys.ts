// Whom the caller trusts, and which of those keys made a signature.

import { isSignatureOf } from '../engine/check';
import { XmlSealError } from '../errors';
import { secretMisplaced } from '../keys/formats/text';
import { importHmacKey, importPublicKeys, inOption, type KeyInput } from '../keys/import';
import { type Certificate, describeKey, type Key, keyTypeName, type PublicKey } from '../keys/key';
import type { Authorities } from '../keys/trust/authorities';
import type { CertificateTrust } from '../keys/trust/options';
import { validityFault } from '../keys/validity';
import { type Limits, resolveLimits } from '../limits';
import { type HeldKey, heldKey } from '../providers/held-key';
import { currentTime } from '../runtime/time';
import type { Tree } from '../xml/tree';
import type { SignatureMethod } from './methods';
import { nameSignature, type SignatureSyntax } from './syntax';

/** The options that say whom to trust. One of `keys`, `hmacKey` and `trust` is needed. */
export interface TrustOptions {
  /** Public keys or certificates. Any one may match, so old and new can stand side by side during a rollover. */
  readonly keys?: readonly KeyInput[];
  /** The secret of HMAC signatures. A string is taken as UTF-8. */
  readonly hmacKey?: KeyInput;
  /** Accept a signer whose certificate, in KeyInfo, leads to one of these CAs. Certificates alone stand for `{ ca }`. */
  readonly trust?: CertificateTrust | string | Uint8Array | readonly KeyInput[];
  /** Check the dates of the certificates in `keys` too. By default they only pin a key. */
  readonly checkValidity?: boolean;
  /** The time at which certificates and CRLs must be valid. By default the present. */
  readonly now?: Date;
}

type Options = TrustOptions & { readonly allowLegacy?: boolean; readonly limits?: Partial<Limits> };

export interface TrustedKey {
  readonly key: Key;
  readonly certificate?: Certificate;
  /** As the caller gave it. For a signer that a CA vouches for, its certificate in PEM. */
  readonly given: KeyInput;
  /** For a signer that a CA vouches for: the path from its certificate to the trusted one. */
  readonly chain?: readonly Certificate[];
}

/** What a signature claims: that `value` signs `bytes`, the canonical SignedInfo. */
export interface Claim extends SignatureMethod {
  readonly tree: Tree;
  readonly syntax: SignatureSyntax;
  readonly bytes: Uint8Array;
  readonly value: Uint8Array;
}

const holds = (claim: Claim, key: Key): Promise<boolean> =>
  isSignatureOf(claim.algorithm, key, claim.bytes, claim.value, claim.hmacBits);

/** The public half of a Signer or of a token's key. */
async function publicKeysOf({ key, publicKey, certificates: [certificate] }: HeldKey): Promise<readonly PublicKey[]> {
  if (certificate) return [{ key: certificate.publicKey, certificate }];
  return key.spki ? importPublicKeys(key.spki) : [{ key: publicKey ?? key }];
}

async function secretOf(input: KeyInput): Promise<Key> {
  const held = heldKey(input)?.key;
  return held?.type === 'hmac' ? held : importHmacKey(held?.spki ?? input);
}

async function loadAuthorities(options: Options): Promise<Authorities> {
  const { Authorities } = await import('../keys/trust/authorities');
  const rules = { now: currentTime(options.now), allowLegacy: options.allowLegacy === true, verify: isSignatureOf };
  return Authorities.load(options.trust, rules);
}

export class TrustedKeys {
  private constructor(
    readonly keys: readonly TrustedKey[],
    private readonly authorities: Authorities | undefined,
    /** Present if the dates of `keys` are checked. */
    private readonly now: number | undefined,
    private readonly limits: Partial<Limits> | undefined,
  ) {}

  static async load(options: Options): Promise<TrustedKeys> {
    const { keys: inputs = [], hmacKey, trust, checkValidity } = options;
    const list = Array.isArray(inputs) ? (inputs as KeyInput[]) : [inputs];
    const keys: TrustedKey[] = [];
    for (let index = 0; index < list.length; index++) {
      const given = list[index];
      const held = heldKey(given);
      try {
        for (const { key, certificate } of await (held ? publicKeysOf(held) : importPublicKeys(given))) {
          if (key.type === 'hmac') throw secretMisplaced();
          keys.push({ key, certificate, given });
        }
      } catch (error) {
        throw inOption(error, `keys[${index}]`);
      }
    }
    if (hmacKey !== undefined) keys.push({ key: await secretOf(hmacKey), given: hmacKey });
    const authorities = trust === undefined ? undefined : await loadAuthorities(options);
    if (keys.length > 0 || authorities) {
      return new TrustedKeys(keys, authorities, checkValidity ? currentTime(options.now) : undefined, options.limits);
    }
    const advice = "Pass the signer's certificate or public key in keys; the one in the document proves nothing.";
    throw new XmlSealError('ERR_KEY_REQUIRED', `No key was given to verify with. ${advice}`);
  }

  /** The trusted key under which the claim holds. */
  async findSigner(claim: Claim): Promise<TrustedKey> {
    let outOfDate;
    for (const trusted of this.keys) {
      if (!(await holds(claim, trusted.key))) continue;
      const fault =
        this.now === undefined ? undefined : trusted.certificate && validityFault(trusted.certificate, this.now);
      if (!fault) return trusted;
      // A renewed certificate of the same key may follow.
      outOfDate ??= fault;
    }
    if (this.authorities && claim.algorithm.keyType !== 'hmac')
      return this.findCertified(claim, this.authorities, outOfDate);
    throw outOfDate ?? mismatch(claim, this.keys, 'given key');
  }

  private async findCertified(claim: Claim, authorities: Authorities, outOfDate?: XmlSealError): Promise<TrustedKey> {
    const { tree, syntax } = claim;
    const { embeddedCertificates } = await import('./key-info');
    const offered = await embeddedCertificates(tree, syntax.keyInfo, resolveLimits(this.limits));
    const candidates = [...offered, ...authorities.intermediates];
    const signers = [];
    for (const certificate of candidates) {
      if (await holds(claim, certificate.publicKey)) signers.push(certificate);
    }
    if (signers.length > 0) {
      const chain = await authorities.chainOf(signers, offered);
      return { key: chain[0].publicKey, certificate: chain[0], given: chain[0].pem, chain };
    }
    if (outOfDate) throw outOfDate;
    if (offered.length > 0)
      throw mismatch(
        claim,
        candidates.map(({ publicKey }) => ({ key: publicKey })),
        'certificate',
      );
    if (this.keys.length > 0) throw mismatch(claim, this.keys, 'given key');
    const advice = "Pass the signer's certificate in trust.intermediates, or pin it in keys.";
    const message = `${nameSignature(tree, syntax.element)} has no readable certificate in KeyInfo for a CA to vouch for.`;
    throw new XmlSealError('ERR_CERTIFICATE_UNTRUSTED', `${message} ${advice}`);
  }
}

function mismatch(claim: Claim, tried: readonly PublicKey[], noun: string): XmlSealError {
  const message = `${nameSignature(claim.tree, claim.syntax.element)} ${whyNone(claim, tried, noun)}`;
  return new XmlSealError('ERR_SIGNATURE_MISMATCH', message);
}

function whyNone({ algorithm: { keyType, name }, value }: Claim, tried: readonly PublicKey[], noun: string): string {
  const fitting = tried.filter(({ key }) => key.type === keyType);
  if (fitting.length === 0 && keyType === 'hmac') {
    return `is an HMAC (${name}), which no public key can verify. It needs hmacKey.`;
  }
  if (fitting.length === 0) {
    const given = [...new Set(tried.map(({ key }) => describeKey(key)))].join(', ');
    return `is ${name}, which needs a key of type ${keyTypeName(keyType)}, but was given ${given}. Pass the signer's key.`;
  }
  if (fitting.every(({ key }) => value.length > 2 * (key.orderLength ?? Infinity)) && value[0] === 0x30) {
    return 'has a value in DER, where XMLDSig requires r‖s (IEEE P1363). The signer must convert it.';
  }
  const keys = fitting.length === 1 ? `the ${noun}` : `any of the ${fitting.length} ${noun}s`;
  return `does not match ${keys}. It was made with another key, or its SignedInfo has changed since.`;
}
