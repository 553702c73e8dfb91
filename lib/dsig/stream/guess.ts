// Lets one reading do for two. The Signatures at a document's start or end show what will have to be digested, so that
// can be done while the skeleton is read. A guess only chooses the work: the verdict uses a digest from here if the
// Signature that the tokenizer found asks for that very digest, and otherwise the document is read again.

import { unlessRefused, XmlSealError } from '../../errors';
import { latin1Text } from '../../runtime/bytes';
import { isUtf8, utf8Bytes } from '../../runtime/platform';
import { parseUtf8 } from '../../xml/parser/parse';
import type { Window } from '../../xml/stream/window';
import { type Context, createContext, parsingOptions } from '../context';
import { isSameDocument } from '../references/dereference';
import { readReferences } from '../syntax/signature';
import { chooseSignatures } from '../verify/choose';
import type { VerifyOptions } from '../verify/options';
import { acceptedDigest } from '../verify/references';
import { authenticate } from '../verify/signed-info';
import { IN_MEMORY } from '../verify/supplier';
import { loadTerms } from '../verify/terms';
import { Digesters, type Job, type Outcome } from './digest';
import { NeedsMemory, type Source } from './source';
import { asStreamable } from './streamable';

const SIGNATURE_TAG = /<(?:[^\s<>:]{1,64}:)?Signature[\s>]/g;
/** How many look-alikes in the tail, as in comments or within other elements, may be tried before the real one. */
const MOST_TRIES = 4;

/** The markup that may follow the root's start tag in a document with the same Signatures. */
async function candidates({ tree, encoding }: Window, source: Source): Promise<Uint8Array[][]> {
  const { bytes, root, signatureElements } = tree;
  const inHead = signatureElements.filter((element) => tree.parent(element) === root);
  if (inHead.length > 0) {
    const signatures = inHead.map((element) => bytes.subarray(tree.start(element), tree.end(element)));
    return [[...signatures, utf8Bytes(`</${tree.name(root)}>`)]];
  }
  const tail = encoding.charset ? undefined : await source.tail?.();
  if (!tail) return [];
  const starts = Array.from(latin1Text(tail).matchAll(SIGNATURE_TAG), ({ index }) => tail.subarray(index));
  return starts
    .slice(0, MOST_TRIES)
    .filter(isUtf8)
    .map((rest) => [rest]);
}

/** As in any verification, nothing is canonicalized for a SignedInfo that no trusted key has signed. */
async function authenticJobs(context: Context, options: VerifyOptions): Promise<Job[]> {
  const terms = await loadTerms(context, options, IN_MEMORY);
  const jobs = [];
  for (const element of await chooseSignatures(context, undefined)) {
    const { syntax } = await authenticate(terms, element);
    for (const reference of readReferences(context.tree, syntax, context.parsing.limits)) {
      if (!isSameDocument(reference.uri)) continue;
      jobs.push({
        streamable: asStreamable(context, reference),
        digest: acceptedDigest(context.tree, reference, terms.policy),
      });
    }
  }
  return jobs;
}

/** A guess that fails is only a wrong guess. If the fault is real, verification meets it again. */
function ignoreRefusal(error: unknown): undefined {
  if (error instanceof XmlSealError || error instanceof NeedsMemory) return undefined;
  throw error;
}

const keyOf = ({ streamable, digest }: Job): string => JSON.stringify([streamable, digest.name]);

export class Guess {
  private isFirst = true;
  private digesters: Digesters | undefined;

  constructor(
    private readonly source: Source,
    private readonly options: VerifyOptions,
  ) {}

  readonly take = async (window: Window): Promise<void> => {
    if (this.isFirst && window.tree.root !== 0) this.digesters = await this.start(window);
    this.isFirst = false;
    await this.digesters?.take(window).catch((error) => (this.digesters = ignoreRefusal(error)));
  };

  private async start(window: Window): Promise<Digesters | undefined> {
    const { source, options } = this;
    const { tree } = window;
    const parsing = parsingOptions(options);
    const startTag = tree.bytes.subarray(tree.start(tree.root), tree.startTagEnd(tree.root));
    for (const rest of await candidates(window, source)) {
      const outline = unlessRefused(() => parseUtf8([startTag, ...rest], parsing));
      if (!outline) continue;
      const context = createContext(outline, options, parsing);
      context.output.addInput(source.size);
      const jobs = await authenticJobs(context, options).catch(ignoreRefusal);
      if (jobs) return new Digesters(jobs, context);
    }
    return undefined;
  }

  /** The outcomes of these jobs, if all of them were guessed. Call it once, after the reading. */
  outcomesOf(jobs: readonly Job[]): Outcome[] | undefined {
    const outcomes = this.digesters?.finish() ?? [];
    const guessed = new Map(this.digesters?.jobs.map((job, index) => [keyOf(job), outcomes[index]]));
    const found = jobs.flatMap((job) => guessed.get(keyOf(job)) ?? []);
    return found.length === jobs.length ? found : undefined;
  }
}
