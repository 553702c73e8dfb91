// Digests references while their document streams past.

import { createHash, type Hash } from 'node:crypto';
import type { Digest } from '../../algorithms/digests';
import { Canonicalizer } from '../../c14n/canonicalizer';
import { Output } from '../../c14n/output';
import type { XmlSealError } from '../../errors';
import type { Write } from '../../runtime/types';
import type { Window } from '../../xml/stream/window';
import { duplicateId, forEachId } from '../../xml/tree/ids';
import { Row } from '../../xml/tree/table';
import type { Context } from '../context';
import type { ReferenceSyntax } from '../syntax/signature';
import { streamedWindows } from './skeleton';
import type { Source } from './source';
import { asStreamable, type StreamableReference } from './streamable';

export interface Job {
  readonly streamable: StreamableReference;
  readonly digest: Digest;
  /** Gets the digested bytes. */
  readonly write?: Write;
}

class Digester {
  private readonly hash: Hash;
  private active?: { canonicalizer: Canonicalizer; output: Output };
  private readonly unwritten: Uint8Array[] = [];
  private isFound = false;

  constructor(
    private readonly job: Job,
    private readonly context: Context,
  ) {
    this.hash = createHash(job.digest.name);
  }

  /** @param root - the target, if it starts in this window */
  async take(window: Window, root: number | undefined): Promise<void> {
    if (!this.active && root === undefined) return;
    const { tree } = window;
    const { leaveOut } = this.job.streamable;
    const omit = tree.signatureElements.filter(
      (_, index) => leaveOut === 'all' || leaveOut.includes(window.signaturesBefore + index),
    );
    if (root === undefined) this.active?.canonicalizer.resume(window.firstRow, window.moved, omit);
    else this.start(window, root, omit);
    if (!this.active) return;
    const { canonicalizer, output } = this.active;
    canonicalizer.write();
    output.flush();
    if (canonicalizer.isDone) this.active = undefined;
    // Walking what is left out takes time too.
    else this.context.output.spend((tree.size - window.firstRow) / Row.Small);
    for (const chunk of this.unwritten.splice(0)) await this.job.write?.(chunk);
  }

  private start({ tree }: Window, root: number, omit: readonly number[]): void {
    this.isFound = true;
    if (omit.some((element) => tree.contains(element, root))) return;
    const { job, context } = this;
    const output = new Output(tree, context.output, (chunk) => {
      this.hash.update(chunk);
      if (job.write) this.unwritten.push(new Uint8Array(chunk));
    });
    const selection = { tree, root, comments: job.streamable.comments, omit, filter: undefined };
    this.active = {
      canonicalizer: new Canonicalizer(selection, job.streamable.method, output, context.output),
      output,
    };
  }

  result(): Uint8Array | undefined {
    return this.isFound ? this.hash.digest() : undefined;
  }
}

/** Gives a job's digest, or undefined if no element has the job's ID. It throws if two have. */
export type Outcome = () => Uint8Array | undefined;

/** Does some jobs together, as the windows of one reading go by. */
export class Digesters {
  private readonly digesters: readonly Digester[];
  private readonly wanted: ReadonlySet<string>;
  /** Where each wanted ID was met. */
  private readonly lines = new Map<string, number>();
  private readonly duplicates = new Map<string | undefined, XmlSealError>();
  private isFirst = true;

  constructor(
    readonly jobs: readonly Job[],
    private readonly context: Context,
  ) {
    this.digesters = jobs.map((job) => new Digester(job, context));
    this.wanted = new Set(jobs.flatMap(({ streamable }) => streamable.id ?? []));
  }

  async take(window: Window): Promise<void> {
    const roots = this.targetsIn(window);
    for (const [index, digester] of this.digesters.entries())
      await digester.take(window, roots.get(this.jobs[index].streamable.id));
  }

  /** The targets that start in a window, by ID. That of the document itself is undefined. */
  private targetsIn({ tree, firstRow }: Window): Map<string | undefined, number> {
    const { wanted, lines, duplicates } = this;
    const roots = new Map<string | undefined, number>(this.isFirst ? [[undefined, Row.Document]] : []);
    this.isFirst = false;
    if (wanted.size === 0) return roots;
    forEachId(tree, firstRow, this.context.ids.isId, (id, element) => {
      if (!wanted.has(id) || roots.get(id) === element || duplicates.has(id)) return;
      if (lines.has(id)) return void duplicates.set(id, duplicateId(id, [lines.get(id) ?? 0, tree.line(element)]));
      lines.set(id, tree.line(element));
      roots.set(id, element);
    });
    return roots;
  }

  /** Call this once, after the last window. */
  finish(): Outcome[] {
    return this.digesters.map((digester, index) => {
      const [value, duplicate] = [digester.result(), this.duplicates.get(this.jobs[index].streamable.id)];
      return () => {
        if (duplicate) throw duplicate;
        return value;
      };
    });
  }
}

/** Does all the jobs in one reading. */
export async function digestXml(source: Source, context: Context, jobs: readonly Job[]): Promise<Outcome[]> {
  const digesters = new Digesters(jobs, context);
  for await (const window of streamedWindows(source, context.parsing)) await digesters.take(window);
  return digesters.finish();
}

/** The digest of an external reference whose content is `source`. */
export async function digestExternal(
  source: Source,
  context: Context,
  reference: ReferenceSyntax,
  { digest, write }: Omit<Job, 'streamable'>,
): Promise<Uint8Array> {
  context.output.addInput(source.size);
  if (reference.transforms.length > 0) {
    const [outcome] = await digestXml(source, context, [
      { streamable: asStreamable(context, reference), digest, write },
    ]);
    return outcome() as Uint8Array;
  }
  const hash = createHash(digest.name);
  for await (const chunk of source.chunks()) {
    hash.update(chunk);
    await write?.(chunk);
  }
  return hash.digest();
}
