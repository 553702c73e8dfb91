// XMLDSig §4.4.3.2: what flows between transforms is either nodes or bytes, and each converts to the other.

import { canonicalBytesInTurns } from '../../../c14n/canonicalizer';
import { C14N, type CanonicalizationMethod } from '../../../c14n/method';
import { type Selection, subtree } from '../../../c14n/selection';
import { XmlSealError } from '../../../errors';
import type { Awaitable } from '../../../runtime/types';
import { parse, parseUtf8 } from '../../../xml/parser/parse';
import { Ids } from '../../../xml/tree/ids';
import { Row } from '../../../xml/tree/table';
import type { Context } from '../../context';
import { nameReference, type ReferenceSyntax } from '../../syntax/signature';
import { type Coverage, coverageAfterParsing, selectsWhole } from '../coverage';

export interface Nodes {
  readonly selection: Selection;
  readonly ids: Ids;
  /** The coverage of the bytes that the selection's tree was parsed from. Undefined if that is the signed document. */
  readonly parsedFrom: Coverage | undefined;
}

/** Nodes, and the method that made bytes of them. */
export interface Origin {
  readonly selection: Selection;
  readonly method: CanonicalizationMethod;
}

export interface Octets {
  readonly bytes: Uint8Array;
  /** It may hold the whole tree, so no result may keep it. */
  readonly covers: Coverage;
  /** The bytes are UTF-8 from a string, whatever encoding they declare. */
  readonly isDecoded?: boolean;
  /** Present if the bytes are a canonical form. It holds the whole tree, so no result may keep it. */
  readonly origin?: Origin;
}

export type Data = Nodes | Octets;

/** One Transform element at work. */
export interface Step {
  readonly context: Context;
  readonly reference: ReferenceSyntax;
  readonly uri: string;
  readonly element: number;
}

export type Transform = (data: Data, step: Step) => Awaitable<Data>;

export function transformFailed({ context, reference }: Step, cause: string, error?: unknown): XmlSealError {
  const message = `${nameReference(context.tree, reference)} cannot be transformed: ${cause}${cause.endsWith('.') ? '' : '.'}`;
  return new XmlSealError('ERR_TRANSFORM_FAILED', message, { cause: error });
}

export function toNodes(data: Data, step: Step): Nodes {
  if ('selection' in data) return data;
  const { parsing, ids } = step.context;
  try {
    const tree = data.isDecoded ? parseUtf8([data.bytes], parsing) : parse(data.bytes, parsing);
    return {
      selection: subtree(tree, Row.Document, true),
      ids: new Ids(tree, ids.isId),
      parsedFrom: data.covers,
    };
  } catch (error) {
    if (!(error instanceof XmlSealError) || !error.code.startsWith('ERR_XML_')) throw error;
    throw transformFailed(step, `its content is not XML. ${error.message}`, error);
  }
}

export async function canonicalOctets(
  { selection, parsedFrom }: Nodes,
  method: CanonicalizationMethod,
  context: Context,
): Promise<Octets> {
  return {
    bytes: await canonicalBytesInTurns(selection, method, context.output, context.options.signal),
    covers: parsedFrom
      ? coverageAfterParsing(selection, parsedFrom, context.tree)
      : (element) => selectsWhole(selection, element),
    origin: { selection, method },
  };
}

export function toOctets(data: Data, context: Context): Awaitable<Octets> {
  return 'selection' in data ? canonicalOctets(data, C14N, context) : data;
}
