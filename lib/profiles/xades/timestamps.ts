// Checks the timestamps of a signature. This loads the ASN.1 schemas, so it is imported on demand.

import { DSIG } from '../../algorithms/uris';
import { type Context, nameSignature } from '../../dsig/profile-api';
import { option, type Wording, words } from '../../errors';
import { fromBase64 } from '../../runtime/base64';
import type { TimestampTrust } from '../../trust/timestamp/authority';
import { checkTokenSignature, invalidTimestamp, isHashOf, readToken, type Token } from '../../trust/timestamp/token';
import { children, type QualifyingProperties } from './syntax';
import {
  type SignedReferences,
  timestampInputs,
  type TimestampProperty,
  type XadesTimestampKind,
} from './timestamp-properties';

/** A timestamp whose imprint and own signature verify. */
export interface CheckedTimestamp {
  readonly kind: XadesTimestampKind;
  readonly time: Date;
  /** Why its time is not to be believed. Undefined if it is trusted. */
  readonly distrust: Wording | undefined;
}

const NO_TRUST = words`To believe its timestamp, pass the CA of the time-stamping authority in ${option('timestampTrust')}.`;

export function readTokens({ tree, parsing }: Context, signature: number, property: TimestampProperty): Token[] {
  const owner = (): string => nameSignature(tree, signature).replace(/^The/, 'the');
  const name = (): string => `The ${property.tree.localName(property.element)} of ${owner()}`;
  return property.tokens.map((bytes) => readToken(bytes, name, parsing.limits));
}

/** The certificates that a signature holds outside its tokens, up to the limit. One may be an authority's. */
function certificateValues(
  { tree, parsing }: Context,
  { signature, unsignedSignature }: QualifyingProperties,
): Uint8Array[] {
  const validationData = children(tree, unsignedSignature, 'TimeStampValidationData', 'AnyValidationData');
  const encapsulated = [...validationData, unsignedSignature]
    .flatMap((holder) => children(tree, holder, 'CertificateValues'))
    .flatMap((values) => children(tree, values, 'EncapsulatedX509Certificate'));
  const inKeyInfo = ['KeyInfo', 'X509Data', 'X509Certificate'].reduce(
    (parents, name) => parents.flatMap((parent) => tree.childrenNamed(parent, DSIG, name)),
    [signature],
  );
  const elements = encapsulated.concat(inKeyInfo).slice(0, parsing.limits.maxCertificates);
  return elements.flatMap((element) => fromBase64(tree.text(element)) ?? []);
}

/** Throws unless each token is over the right bytes, and its own signature verifies. */
export async function checkTimestamps(
  context: Context,
  qualifying: QualifyingProperties,
  properties: readonly TimestampProperty[],
  references: SignedReferences,
  trust: TimestampTrust | undefined,
): Promise<CheckedTimestamp[]> {
  const others = certificateValues(context, qualifying);
  const othersLength = others.reduce((length, der) => length + der.length, 0);
  const checked = [];
  for (const property of properties) {
    const tokens = readTokens(context, qualifying.signature, property);
    const unmatched = new Set(tokens);
    for await (const input of timestampInputs(context, qualifying, property, references)) {
      for (const token of unmatched) {
        // Each token may hash all of these again, so they count as output.
        context.output.spend(input.length + othersLength);
        if (await isHashOf(token.imprint, input)) unmatched.delete(token);
      }
      if (unmatched.size === 0) break;
    }
    for (const token of tokens) {
      if (unmatched.has(token))
        throw invalidTimestamp(token.name(), 'is for other bytes: it was copied, or what it covers has changed');
      const authority = await checkTokenSignature(token, [...others, ...(trust?.certificates ?? [])]);
      const distrust = trust ? await trust.distrust(token, authority, others) : NO_TRUST;
      checked.push({ kind: property.kind, time: token.time, distrust });
    }
  }
  return checked;
}
