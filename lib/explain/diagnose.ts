// From the parts of one signature that do not match to the causes of that.

import { option, type Wording, words } from '../errors';
import { equalBytes } from '../runtime/bytes';
import type { Tree } from '../xml/tree/tree';
import { causesOf, listed } from './accidents';
import { cluesIn, isInclusive } from './clues';
import type { Mismatch } from './digest-input';
import type { Examination, ExaminedSignedInfo } from './examine';
import { causeOfSlip, wrongKey } from './messages';
import { accidentBetween } from './original';
import { causeOfRefusal, type WordedCause } from './refusals';
import type { Accident } from './report';
import type { Finding, Search } from './search';

const COMPARE = words` To see what changed, pass the signed original or the signer's canonical bytes as ${option('original')}.`;
const SEARCH_LONGER = words` For a longer search, pass ${option('thorough')}.`;
/** In bytes. Within the budget, a part of this size gets so many guesses that only far-fetched ones are left. */
const SMALL_PART = 16 * 1024;

/** The parts of a signature that a search is needed for. */
export function mismatchesOf({ signedInfo, references }: Examination): Mismatch[] {
  const failing = references.flatMap(({ report, part, slip }) =>
    report.status === 'mismatch' && part && !slip ? [part] : [],
  );
  return signedInfo?.value.canBeChecked && !signedInfo.keyMatch ? [signedInfo, ...failing] : failing;
}

export class Diagnosis {
  private readonly findings = new Map<Mismatch, Finding>();
  /** The parts that no accident accounts for. */
  private readonly changed: Mismatch[] = [];

  /** @param originals - what the caller says the signer had, by part */
  constructor(
    private readonly tree: Tree,
    private readonly examination: Examination,
    private readonly search: Search,
    private readonly originals: ReadonlyMap<Mismatch, Uint8Array>,
  ) {}

  /** @param waiting - how many mismatches of other signatures are still to be searched */
  async causes(waiting: number): Promise<WordedCause[]> {
    const { signedInfo, references, index } = this.examination;
    await this.searchAll(waiting);
    const ofKey = signedInfo ? await this.keyCauses(signedInfo) : [];
    const rest = this.changed.length === 0 ? '' : `That does not account for ${this.changedNames}.`;
    const ofContent = [
      ...references.flatMap(({ part, slip }) =>
        part && slip ? causeOfSlip(slip, `The DigestValue of ${part.name}`, index) : [],
      ),
      ...causesOf(this.findings, rest, index),
      ...(await this.contentChange()),
    ];
    // When every digest matches, another key is likelier than a forger who corrected them.
    const isContentIntact = this.changed.every((part) => part === signedInfo);
    const isKeyFirst = isContentIntact || !signedInfo?.value.canBeChecked;
    return isKeyFirst ? [...ofKey, ...ofContent] : [...ofContent, ...ofKey];
  }

  private async searchAll(waiting: number): Promise<void> {
    const { examination, search, findings } = this;
    const mismatches = mismatchesOf(examination);
    if (!examination.syntax || mismatches.length === 0) return;
    const found = new Set<Accident>();
    const cluesFor = cluesIn(this.tree, examination, examination.syntax, found);
    for (const [index, part] of mismatches.entries()) {
      const later = waiting + mismatches.length - index - 1;
      const finding = (await search.find(part, cluesFor(part), later)) ?? (await this.fromOriginal(part));
      if (finding) findings.set(part, finding);
      else this.changed.push(part);
      for (const { cause } of finding?.fixes ?? []) found.add(cause);
    }
  }

  private async matchingOriginal(part: Mismatch): Promise<Uint8Array | undefined> {
    const bytes = this.originals.get(part);
    return bytes && (await part.matches(bytes)) ? bytes : undefined;
  }

  private async fromOriginal(part: Mismatch): Promise<Finding | undefined> {
    const bytes = await this.matchingOriginal(part);
    const cause = bytes && accidentBetween(bytes, part.digestInput.bytes);
    const undoing = 'it is as in the original, which differs in no other way';
    return bytes && cause && { fixes: [{ cause, undoing, evidence: 0 }], rivals: [], bytes };
  }

  private async keyCauses(signedInfo: ExaminedSignedInfo): Promise<WordedCause[]> {
    const { index } = this.examination;
    const { value } = signedInfo;
    const bytes =
      this.findings.get(signedInfo)?.bytes ??
      (await this.matchingOriginal(signedInfo)) ??
      (await this.withActualDigest());
    const keyMatch = signedInfo.keyMatch ?? (bytes && (await value.keyMatchOver(bytes)));
    if (!keyMatch) {
      return value.namesSuppliedKey || value.supplied.length === 0 ? [] : [await wrongKey(value, undefined, index)];
    }
    const causes = keyMatch.slip ? [causeOfSlip(keyMatch.slip, 'The SignatureValue', index)] : [];
    if (!keyMatch.distrust) return causes;
    const isMismatch = keyMatch.distrust.code === 'ERR_SIGNATURE_MISMATCH';
    return [
      ...causes,
      isMismatch ? await wrongKey(value, keyMatch, index) : causeOfRefusal(keyMatch.distrust, false, index),
    ];
  }

  /** SignedInfo with the content's digest in place of the first DigestValue that differs, if it matches like that. */
  private async withActualDigest(): Promise<Uint8Array | undefined> {
    const { signedInfo, references } = this.examination;
    const differing = references.find(({ report }) => report.status === 'mismatch')?.report;
    if (!signedInfo || signedInfo.keyMatch || !differing) return undefined;
    const { digestInput } = signedInfo;
    const { bytes } = digestInput.with(
      digestInput.text.replace(`>${differing.expectedDigest}<`, `>${differing.actualDigest}<`),
    );
    return !equalBytes(bytes, digestInput.bytes) && (await signedInfo.matches(bytes)) ? bytes : undefined;
  }

  private get changedNames(): string {
    return listed(
      this.changed.map(({ name }) => name),
      ', ',
    );
  }

  private async contentChange(): Promise<WordedCause[]> {
    const { changed } = this;
    const { signedInfo, index: signature } = this.examination;
    if (changed.length === 0) return [];
    if (await this.withActualDigest()) {
      const message =
        'A DigestValue was changed after signing: the signature matches once it is the digest of the content.';
      return [{ cause: 'content-changed', message, confirmed: true, signature }];
    }
    const confirmed = (await Promise.all(changed.map((part) => this.matchingOriginal(part)))).every(Boolean);
    const verb = changed.length === 1 ? 'differs' : 'differ';
    // A SignedInfo that matches no key may instead be for another key, unless KeyInfo names one of the caller's.
    const isCertain = confirmed || changed.some((part) => part !== signedInfo) || signedInfo?.value.namesSuppliedKey;
    const fact = isCertain
      ? `The content was changed after it was signed: ${this.changedNames} ${verb} from what the signer hashed.`
      : 'If the key is the right one, SignedInfo or the SignatureValue was changed after signing.';
    const message = confirmed
      ? `${fact} The original matches, so the difference from it is the change.`
      : words`${fact} ${this.whatWasTried()}${COMPARE}`;
    return [{ cause: 'content-changed', message, confirmed, signature }];
  }

  private whatWasTried(): Wording {
    const { changed, search } = this;
    const { signedInfo } = this.examination;
    const mayHaveMoved = changed.length > 1 && changed[0] === signedInfo && isInclusive(signedInfo);
    const wasReformatted = [...this.findings.values()].some(({ fixes }) => fixes[0].cause === 'reformatted');
    const remark = wasReformatted
      ? ' The change may be the same reformatting, since irregular white space cannot be guessed once it is lost.'
      : mayHaveMoved
        ? ' Its canonicalization is inclusive, so taking it out of an envelope would be such a change too.'
        : '';
    if (!changed.some((part) => search.unfinished.has(part) && part.digestInput.weight > SMALL_PART))
      return `Undoing the usual accidents, such as indenting or recoding, does not restore it.${remark}`;
    const longer = search.isThorough ? '' : SEARCH_LONGER;
    return words`Undoing the likeliest accidents, as many as the budget allowed, does not restore it.${remark}${longer}`;
  }
}
