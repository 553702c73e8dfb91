// Whom the caller trusts, and which of those keys made a signature.

import { KEY_TYPES } from '../algorithms/key-types';
import { asGivenAndFromDer } from '../algorithms/p1363';
import type { SignatureAlgorithm } from '../algorithms/signatures';
import { isSignatureOf } from '../engine/check';
import { option, type Wording, words, XmlSealError } from '../errors';
import { secretMisplaced } from '../keys/formats/text';
import { importHmacKey, importPublicKeys, inOption, type KeyInput } from '../keys/import';
import { type Certificate, describeKey, type Key, type PublicKey } from '../keys/key';
import { belongIn, type OptionTable } from '../options';
import { type HeldKey, heldKey } from '../providers/held-key';
import { currentTime } from '../runtime/time';
import type { Authorities } from './authorities';
import type { CertificateTrust } from './options';
import { validityFault } from './validity';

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

const IN_TRUST = belongIn('trust', ['subject', 'crls', 'extendedKeyUsage']);

export const TRUST_OPTIONS: OptionTable<TrustOptions> = {
  keys: 'open',
  hmacKey: 'open',
  trust: 'open',
  checkValidity: 'guarded',
  now: 'guarded',
  ...IN_TRUST,
  // With no CA, text that is not a distinguished name is some other subject.
  subject: (value, options) =>
    options.trust === undefined && typeof value === 'string' && !value.includes('=')
      ? undefined
      : IN_TRUST.subject(value, options),
};

type Options = TrustOptions & { readonly allowLegacy?: boolean };

export interface TrustedKey {
  readonly key: Key;
  readonly certificate?: Certificate;
  /** As the caller gave it. For a signer that a CA vouches for, its certificate in PEM. */
  readonly given: KeyInput;
  /** For a signer that a CA vouches for: the path from its certificate to the trusted one. */
  readonly chain?: readonly Certificate[];
}

/** What a signature claims: that `value` signs `bytes`. */
export interface SignatureInput {
  readonly algorithm: SignatureAlgorithm;
  /** How many leading bits of an HMAC the value holds, if not all. */
  readonly hmacBits?: number;
  readonly bytes: Uint8Array;
  readonly value: Uint8Array;
  /** Whether a DSA or ECDSA value may be DER as well as r‖s, which in XMLDSig it may not. */
  readonly mayBeDer?: boolean;
  /** How messages name the signature, as the subject of a sentence. */
  readonly name: () => string;
  /** Completes "It was made with another key, or …". */
  readonly change: string;
  /** The certificates that came with it, and those of `known` that it names, for a CA to vouch for. */
  readonly certificates?: (known: readonly Certificate[]) => Promise<readonly Certificate[]>;
}

async function verifiesUnder(
  { algorithm, bytes, value, hmacBits, mayBeDer }: SignatureInput,
  key: Key,
): Promise<boolean> {
  for (const form of mayBeDer ? asGivenAndFromDer(value, key.orderLength) : [value]) {
    if (await isSignatureOf(algorithm, key, bytes, form, hmacBits)) return true;
  }
  return false;
}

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
  const { Authorities } = await import('./authorities');
  const rules = { now: currentTime(options.now), allowLegacy: options.allowLegacy === true };
  return Authorities.load(options.trust, rules);
}

export class TrustedKeys {
  private constructor(
    readonly keys: readonly TrustedKey[],
    private readonly authorities: Authorities | undefined,
    /** Present if the dates of `keys` are checked. */
    private readonly now: number | undefined,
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
          if (key.role === 'secret') throw secretMisplaced();
          keys.push({ key, certificate, given });
        }
      } catch (error) {
        throw inOption(error, `keys[${index}]`);
      }
    }
    if (hmacKey !== undefined) keys.push({ key: await secretOf(hmacKey), given: hmacKey });
    const authorities = trust === undefined ? undefined : await loadAuthorities(options);
    if (keys.length > 0 || authorities) {
      return new TrustedKeys(keys, authorities, checkValidity ? currentTime(options.now) : undefined);
    }
    const advice = words`Pass the signer's certificate or public key in ${option('keys')}; the one in the document proves nothing.`;
    throw new XmlSealError('ERR_KEY_REQUIRED', words`No key was given to verify with. ${advice}`);
  }

  /** Every certificate that the caller gave, for a document that only names one. */
  get certificates(): Certificate[] {
    return [...this.keys.flatMap(({ certificate }) => certificate ?? []), ...(this.authorities?.certificates ?? [])];
  }

  /** The trusted key under which a signature verifies. */
  async findSigner(input: SignatureInput): Promise<TrustedKey> {
    let outOfDate;
    for (const trusted of this.keys) {
      if (!(await verifiesUnder(input, trusted.key))) continue;
      const fault =
        this.now === undefined ? undefined : trusted.certificate && validityFault(trusted.certificate, this.now);
      if (!fault) return trusted;
      // A renewed certificate of the same key may follow.
      outOfDate ??= fault;
    }
    if (this.authorities && input.algorithm.keyType !== 'hmac')
      return this.findCertified(input, this.authorities, outOfDate);
    throw outOfDate ?? mismatch(input, this.keys, 'given key');
  }

  private async findCertified(
    input: SignatureInput,
    authorities: Authorities,
    outOfDate?: XmlSealError,
  ): Promise<TrustedKey> {
    const offered = (await input.certificates?.(authorities.certificates)) ?? [];
    const candidates = [...offered, ...authorities.intermediates];
    const signers = [];
    for (const certificate of candidates) {
      if (await verifiesUnder(input, certificate.publicKey)) signers.push(certificate);
    }
    if (signers.length > 0) {
      const chain = await authorities.chainOf(signers, offered);
      return { key: chain[0].publicKey, certificate: chain[0], given: chain[0].pem, chain };
    }
    if (outOfDate) throw outOfDate;
    if (offered.length > 0)
      throw mismatch(
        input,
        candidates.map(({ publicKey }) => ({ key: publicKey })),
        'certificate',
      );
    if (this.keys.length > 0) throw mismatch(input, this.keys, 'given key');
    const advice = words`Pass the signer's certificate in ${option('trust.intermediates')}, or pin it in ${option('keys')}.`;
    const message = `${input.name()} has no readable certificate in KeyInfo for a CA to vouch for.`;
    throw new XmlSealError('ERR_CERTIFICATE_UNTRUSTED', words`${message} ${advice}`);
  }
}

function mismatch(input: SignatureInput, tried: readonly PublicKey[], noun: string): XmlSealError {
  const message = words`${input.name()} ${whyNone(input, tried, noun)}`;
  return new XmlSealError('ERR_SIGNATURE_MISMATCH', message);
}

function whyNone(input: SignatureInput, tried: readonly PublicKey[], noun: string): Wording {
  const { keyType, name } = input.algorithm;
  const { value, mayBeDer, change } = input;
  const fitting = tried.filter(({ key }) => key.type === keyType);
  if (fitting.length === 0 && keyType === 'hmac') {
    return words`is an HMAC (${name}), which no public key can verify. It needs ${option('hmacKey')}.`;
  }
  if (fitting.length === 0) {
    const given = [...new Set(tried.map(({ key }) => describeKey(key)))].join(', ');
    return `is ${name}, which needs a key of type ${KEY_TYPES[keyType].title}, but was given ${given}. Pass the signer's key.`;
  }
  if (!mayBeDer && fitting.every(({ key }) => value.length > 2 * (key.orderLength ?? Infinity)) && value[0] === 0x30) {
    return 'has a value in DER, where XMLDSig requires r‖s (IEEE P1363). The signer must convert it.';
  }
  const keys = fitting.length === 1 ? `the ${noun}` : `any of the ${fitting.length} ${noun}s`;
  return `does not match ${keys}. It was made with another key, or ${change}.`;
}
