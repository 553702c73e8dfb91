// Which algorithms and keys the caller accepts.

import { type Digest, findDigest } from '../algorithms/digests';
import { requireAlgorithm, type SignatureAlgorithm } from '../algorithms/signatures';
import { asName, invalidArgument, option, words, XmlSealError } from '../errors';
import { describeKey, isLegacyKey, type Key } from '../keys/key';
import type { OptionTable } from '../options';

/** The options that say which algorithms are acceptable. */
export interface PolicyOptions {
  /** The only signature algorithms to accept. If the list names digests too, those are the only digests. */
  readonly algorithms?: readonly string[];
  /** Accept SHA-1, MD5, RIPEMD-160, RSA and DSA under 2,048 bits, and curves under 224 bits. */
  readonly allowLegacy?: boolean;
}

export const POLICY_OPTIONS: OptionTable<PolicyOptions> = { algorithms: 'guarded', allowLegacy: 'open' };

/** The subject of a message. It is worked out only when there is one. */
type Subject = () => string;

export class Policy {
  private readonly allowLegacy: boolean;
  private readonly signatures: string[] | undefined;
  private readonly digests: string[] | undefined;

  constructor({ algorithms, allowLegacy }: PolicyOptions) {
    this.allowLegacy = allowLegacy === true;
    if (algorithms === undefined) return;
    if (!Array.isArray(algorithms)) throw invalidArgument('algorithms must be an array of names.');
    const names = algorithms.map(asName);
    const digests = names.flatMap((name) => findDigest(name)?.name ?? []);
    this.digests = digests.length > 0 ? digests : undefined;
    this.signatures = names.filter((name) => !findDigest(name)).map((name) => requireAlgorithm(name).name);
    if (this.signatures.length === 0) throw invalidArgument('algorithms must name at least one signature algorithm.');
  }

  checkAlgorithm({ name, legacy, digest, pss }: SignatureAlgorithm, subject: Subject): void {
    if (this.signatures?.includes(name) === false) throw notAllowed(subject, name, this.signatures);
    const weak = digest?.legacy ? digest : pss?.mgfDigest;
    if (legacy && !this.allowLegacy) throw refused(subject, `${weak?.jcaName} (${name})`, 'SHA-256');
  }

  checkDigest({ name, legacy, jcaName }: Digest, subject: Subject): void {
    if (this.digests?.includes(name) === false) throw notAllowed(subject, name, this.digests);
    if (legacy && !this.allowLegacy) throw refused(subject, jcaName, 'SHA-256');
  }

  checkKey(key: Key, subject: Subject): void {
    if (isLegacyKey(key) && !this.allowLegacy)
      throw refused(subject, `a short key (${describeKey(key)})`, 'a longer one');
  }
}

function refused(subject: Subject, what: string, better: string): XmlSealError {
  const message = words`${subject()} uses ${what}, which is refused by default. Ask the signer for ${better}, or pass ${option('allowLegacy')}.`;
  return new XmlSealError('ERR_LEGACY_ALGORITHM', message);
}

function notAllowed(subject: Subject, name: string, allowed: readonly string[]): XmlSealError {
  const message = words`${subject()} uses ${name}, and ${option('algorithms')} allows only ${allowed.join(', ')}. Add it there if you accept it.`;
  return new XmlSealError('ERR_ALGORITHM_NOT_ALLOWED', message);
}
