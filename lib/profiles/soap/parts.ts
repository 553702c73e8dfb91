// The names by which a caller says what to sign, or what must be signed.

import { excerpt, invalidArgument, option, words } from '../../errors';
import type { Envelope, SecurityHeader } from './envelope';

const NAME = /^(?:\{([^{}]*)\})?([^\s{}:/#]+)$/;

interface HeaderName {
  readonly text: string;
  /** Undefined if any will do. */
  readonly namespace: string | undefined;
  readonly localName: string;
}

export interface PartNames {
  readonly body: boolean;
  readonly timestamp: boolean;
  readonly headers: readonly HeaderName[];
}

/** A list that names neither the Body nor the Timestamp stands for both, so that adding a header drops no part. */
export function readPartNames(given: readonly string[] = [], holder: string): PartNames {
  const names = [given].flat().map((text): HeaderName => {
    const match = typeof text === 'string' && NAME.exec(text);
    if (match) return { text, namespace: match[1], localName: match[2] };
    const kinds = '"Body", "Timestamp", or a header as "To" or "{namespace}To"';
    throw invalidArgument(words`${option(holder)} cannot take "${excerpt(String(text))}". Give ${kinds}.`);
  });
  const [body, timestamp] = ['body', 'timestamp'].map((part) => names.some(({ text }) => text.toLowerCase() === part));
  const headers = names.filter(({ text }) => !/^(body|timestamp)$/i.test(text));
  return { body: body || !timestamp, timestamp: timestamp || !body, headers };
}

/** All the header blocks of a name, and the children of the Security header that have it. */
export function headersNamed(
  { tree, blocks }: Envelope,
  security: SecurityHeader | undefined,
  { namespace, localName }: HeaderName,
): number[] {
  return [...blocks, ...(security ? tree.children(security.element) : [])].filter(
    (element) =>
      tree.localName(element) === localName && (namespace === undefined || tree.binding(element).uri === namespace),
  );
}
