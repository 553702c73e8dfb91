// What a signature's XAdES properties claim, for inspect. Nothing here is verified.

import type { Context } from '../../dsig/profile-api';
import { XmlSealError } from '../../errors';
import { SignedProperties, type XadesProperties } from './properties';
import { countersignedBy, findProperties, levelOf, qualifyingElements, type XadesLevel } from './syntax';
import { timestampProperties, type XadesTimestampKind } from './timestamp-properties';

/** The XAdES properties of a signature, as they are written. */
export interface XadesClaims extends XadesProperties {
  readonly level: XadesLevel;
  readonly timestamps: readonly { readonly kind: XadesTimestampKind; readonly time: Date }[];
  /** The index of the signature that holds this one as a countersignature. */
  readonly countersigns: number | undefined;
}

async function readClaims(context: Context, signature: number): Promise<XadesClaims> {
  const { tree } = context;
  const qualifying = findProperties(context, signature);
  const signed = new SignedProperties(tree, qualifying.signed);
  const timestamps = [];
  for (const property of timestampProperties(context, qualifying, signed)) {
    const { readTokens } = await import('./timestamps');
    for (const { time } of readTokens(context, signature, property)) timestamps.push({ kind: property.kind, time });
  }
  const outer = countersignedBy(tree, signature);
  const countersigns = outer === undefined ? undefined : tree.signatureElements.indexOf(outer);
  return { level: levelOf(tree, qualifying), ...signed.statements(), timestamps, countersigns };
}

/** Undefined if the Signature is not XAdES. If its properties cannot be read, `problem` says why. */
export async function describeXades(
  context: Context,
  signature: number,
): Promise<XadesClaims | { readonly problem: string } | undefined> {
  if (qualifyingElements(context.tree, signature).length === 0) return undefined;
  try {
    return await readClaims(context, signature);
  } catch (error) {
    if (!(error instanceof XmlSealError)) throw error;
    return { problem: error.message };
  }
}
