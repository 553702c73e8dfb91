// What a SOAP envelope has, and which of its parts a Reference selects.

import type { Coverage } from '../../dsig/references/coverage';
import { XmlSealError } from '../../errors';
import { readEnvelope, securityBlocks, soapVersion } from '../../profiles/soap/envelope';
import { trimSpace } from '../../xml/chars';
import { WSU } from '../../xml/tree/ids';
import type { Tree } from '../../xml/tree/tree';
import type { InspectedSoap } from '../inspection';

const MOST_PARTS = 100;

/** Undefined if the document is no SOAP envelope. */
export function inspectSoap(tree: Tree, covers: Coverage): InspectedSoap | undefined {
  const version = soapVersion(tree)?.name;
  if (!version) return undefined;
  try {
    const envelope = readEnvelope(tree);
    const security = securityBlocks(envelope);
    const timestamps = security.flatMap((block) => tree.childrenNamed(block, WSU, 'Timestamp'));
    const [created, expires] = ['Created', 'Expires'].map((name) => {
      const [time] = timestamps.slice(0, 1).flatMap((timestamp) => tree.childrenNamed(timestamp, WSU, name));
      return time === undefined ? undefined : trimSpace(tree.text(time));
    });
    const headers = envelope.blocks.slice(0, MOST_PARTS).filter((block) => !security.includes(block));
    const parts = [...headers, ...timestamps.slice(0, MOST_PARTS), envelope.body];
    return {
      version,
      parts: parts.map((row) => ({ name: tree.name(row), isReferenced: covers(row) })),
      created,
      expires,
    };
  } catch (error) {
    if (!(error instanceof XmlSealError)) throw error;
    return { version, parts: [], problem: error.message };
  }
}
