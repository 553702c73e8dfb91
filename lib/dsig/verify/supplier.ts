// Where verification gets its bytes and digests. A supplier compares nothing and decides nothing.

import type { Digest } from '../../algorithms/digests';
import { digestInTurns } from '../../runtime/platform';
import type { Write } from '../../runtime/types';
import type { Context } from '../context';
import type { Coverage } from '../references/coverage';
import { referenceOctets } from '../references/dereference';
import type { Octets } from '../references/transforms/data';
import type { ReferenceSyntax, SignatureSyntax } from '../syntax/signature';
import { canonicalSignedInfo } from '../syntax/signed-info';

/** What a reference yields, with its digest. */
export interface Digested {
  /** The digest under the reference's DigestMethod. */
  readonly value: Uint8Array;
  readonly covers: Coverage;
  /** The digested bytes, unless they were streamed. */
  readonly bytes: Uint8Array | undefined;
  /** Gives the very same bytes to `write`, or fails. */
  replay(write: Write): Promise<void>;
}

/** Each method offers the conforming form first, and then any others that a signer may have used. */
export interface Supplier {
  /** The documents that the signer may have seen. Each has the same elements in the same order. It is iterated often. */
  variants(context: Context): Iterable<Context>;
  /** The canonical forms of a SignedInfo in one of the variants. */
  signedInfoForms(variant: Context, syntax: SignatureSyntax): Iterable<Uint8Array>;
  /** Told of all authenticated signatures before any digest is asked for, so that one reading can serve them all. */
  prepare?(signatures: readonly SignatureSyntax[]): Promise<void>;
  digests(variant: Context, reference: ReferenceSyntax, digest: Digest): AsyncIterable<Digested>;
}

export async function digestOctets({ bytes, covers }: Octets, digest: Digest): Promise<Digested> {
  return { value: await digestInTurns(digest.name, bytes), covers, bytes, replay: (write) => write(bytes) };
}

/** A document in memory, read as the specifications say. */
export const IN_MEMORY: Supplier = {
  variants: (context) => [context],
  signedInfoForms: (variant, syntax) => [canonicalSignedInfo(variant, syntax)],
  async *digests(variant, reference, digest) {
    yield digestOctets(await referenceOctets(variant, reference), digest);
  },
};
