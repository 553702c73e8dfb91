// From the parts of one signature that do not match to the causes of that.

import type { SignatureSyntax } from '../dsig/syntax/signature';
import { option, words } from '../errors';
import { equalBytes } from '../runtime/bytes';
import { Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import type { Examination, ExaminedSignedInfo } from './examine';
import { ACCIDENTS, derSignature, wrongKey } from './messages';
import { accidentBetween } from './original';
import { causeOfRefusal, type WordedCause } from './refusals';
import type { Accident } from './report';
import type { Clues, Finding, Mismatch, Search } from './search';

const MOST_NAMED = 5;
const COMPARE = words` To see what changed, pass the signed original or the signer's canonical bytes as ${option('original')}.`;

/** SignedXml writes no prefix, no white space in SignedInfo and no line break in base64. */
function looksLikeDotnet(tree: Tree, { element, signedInfo, signatureValue }: SignatureSyntax): boolean {
  return tree.name(element) === 'Signature' && !/\s/.test(tree.text(signedInfo) + tree.text(signatureValue));
}

const isInclusive = ({ digestInput }: Mismatch): boolean =>
  (digestInput.origin?.method.name ?? 'exc-c14n') !== 'exc-c14n';

function listed(sentences: readonly string[], separator: string): string {
  const more = sentences.length > MOST_NAMED ? [`(and ${sentences.length - MOST_NAMED} more)`] : [];
  return [sentences.slice(0, MOST_NAMED).join(separator), ...more].join(' ');
}

/** The parts of a signature that a search is needed for. */
export function mismatchesOf({ signedInfo, references }: Examination): Mismatch[] {
  const failing = references.flatMap(({ report, part }) => (report.status === 'mismatch' && part ? [part] : []));
  return signedInfo?.value.canBeChecked && !signedInfo.keyMatch ? [signedInfo, ...failing] : failing;
}

export class Diagnosis {
  private readonly findings = new Map<Mismatch, Finding>();
  private readonly found = new Set<Accident>();
  private isLikeDotnet?: boolean;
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
    const mismatches = mismatchesOf(this.examination);
    for (const [index, part] of mismatches.entries()) {
      const later = waiting + mismatches.length - index - 1;
      const finding = (await this.search.find(part, this.cluesFor(part), later)) ?? (await this.fromOriginal(part));
      if (finding) this.findings.set(part, finding);
      else this.changed.push(part);
      for (const { cause } of finding?.fixes ?? []) this.found.add(cause);
    }
    const { signedInfo } = this.examination;
    const ofKey = signedInfo ? await this.keyCauses(signedInfo) : [];
    const accidents = this.accidents();
    const change = await this.contentChange();
    // When every digest matches, another key is likelier than a forger who mended them.
    const isContentIntact = this.changed.every((part) => part === signedInfo);
    const isKeyFirst = isContentIntact || !signedInfo?.value.canBeChecked;
    return isKeyFirst ? [...ofKey, ...accidents, ...change] : [...accidents, ...change, ...ofKey];
  }

  private cluesFor(part: Mismatch): Clues {
    const { tree } = this;
    const { element, syntax, signedInfo, references } = this.examination;
    const likely = [...this.found];
    this.isLikeDotnet ??= syntax !== undefined && looksLikeDotnet(tree, syntax);
    // A return on every line between elements points to a conversion, and one here or there to what .NET made of it.
    if (this.isLikeDotnet && !/>&#xD;\n\s*</.test(part.digestInput.text)) likely.push('dotnet-quirk');
    if (part === signedInfo) {
      const roots = references.flatMap(({ selection }) => selection?.root ?? []);
      const holders = roots.map((root) => (root === Row.Document ? tree.parent(element) : root));
      const unit = Math.min(
        element,
        ...holders.filter((root) => root !== Row.Document && tree.contains(root, element)),
      );
      // A move would have broken these references too.
      const hasStayed = references.some(
        ({ report, part: other, selection }) =>
          report.status === 'match' &&
          other &&
          selection &&
          tree.contains(selection.root, element) &&
          (isInclusive(other) || selection.root === Row.Document),
      );
      return { likely, unlikely: hasStayed ? ['namespace-context'] : [], unit };
    }
    // A move would have broken an inclusive SignedInfo too, and takes the Signature along.
    const root = part.digestInput.origin?.selection.root ?? Row.Document;
    const hasStayed =
      (signedInfo !== undefined &&
        isInclusive(signedInfo) &&
        !likely.includes('namespace-context') &&
        this.changed[0] !== signedInfo) ||
      !(tree.contains(root, element) || tree.contains(element, root));
    return { likely, unlikely: hasStayed ? ['namespace-context'] : [] };
  }

  private async matchingOriginal(part: Mismatch): Promise<Uint8Array | undefined> {
    const bytes = this.originals.get(part);
    return bytes && (await part.matches(bytes)) ? bytes : undefined;
  }

  private async fromOriginal(part: Mismatch): Promise<Finding | undefined> {
    const bytes = await this.matchingOriginal(part);
    const cause = bytes && accidentBetween(bytes, part.digestInput.bytes);
    return (
      bytes &&
      cause && { fixes: [{ cause, undoing: 'it is as in the original, which differs in no other way' }], bytes }
    );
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
    const causes = keyMatch.isDer ? [derSignature(index)] : [];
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

  private accidents(): WordedCause[] {
    const sentences = new Map<Accident, string[]>();
    const add = (cause: Accident, sentence: string): unknown =>
      sentences.set(cause, [...(sentences.get(cause) ?? []), sentence]);
    for (const [{ name }, { fixes }] of this.findings) {
      const sentence = `${name} matches once ${fixes.map(({ undoing }) => undoing).join(' and ')}.`;
      for (const { cause } of fixes) add(cause, sentence);
    }
    // Another reading is worth giving only if it accounts for everything that the first does.
    const findings = [...this.findings];
    const isPlausible = (cause: Accident): boolean =>
      !sentences.has(cause) && (cause !== 'dotnet-quirk' || this.isLikeDotnet === true);
    const rivals = findings.every(([, { rival }]) => rival && isPlausible(rival.cause)) ? findings : [];
    for (const [{ name }, { rival }] of rivals) {
      if (rival) add(rival.cause, `This is another reading of the same bytes: ${name} matches once ${rival.undoing}.`);
    }
    const rest = this.changed.length === 0 ? '' : ` That does not account for ${this.changedNames}.`;
    return [...sentences].map(([cause, found]) => {
      const [what, advice] = ACCIDENTS[cause];
      const message = words`${what} ${listed(found, ' ')}${rest} ${advice}`;
      return { cause, message, confirmed: true, signature: this.examination.index };
    });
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
    const sentences = [`${this.changedNames} ${changed.length === 1 ? 'differs' : 'differ'} from what was signed.`];
    if (confirmed) sentences.push('The original matches, so the difference from it is the change.');
    else {
      const isCutShort = changed.some((part) => this.search.unfinished.has(part));
      sentences.push(
        `None of the usual accidents ${isCutShort ? 'that there was budget to try ' : ''}accounts for it.`,
      );
      if (changed.some(({ digestInput }) => digestInput.origin))
        sentences.push('Irregular white space, once lost, cannot be guessed.');
      if (changed.length > 1 && changed[0] === signedInfo && isInclusive(signedInfo)) {
        sentences.push(
          'Its canonicalization is inclusive, so taking it out of an envelope would have this effect too.',
        );
      }
    }
    return [
      {
        cause: 'content-changed',
        message: words`${sentences.join(' ')}${confirmed ? '' : COMPARE}`,
        confirmed,
        signature,
      },
    ];
  }
}
