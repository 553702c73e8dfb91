// The ASN.1 schemas of RFC 3161 and CMS, with the fields that are hashed or signed kept as the bytes that were read.
// The library would otherwise decode them, and encoding them again need not give the same bytes.

import { Attribute, SignedData, SignerInfo } from '@peculiar/asn1-cms';
import { AsnArray, AsnParser, AsnProp, AsnPropTypes, AsnType, AsnTypeTypes } from '@peculiar/asn1-schema';
import { TimeStampResp, TSTInfo } from '@peculiar/asn1-tsp';
import * as asn1js from 'asn1js';
import { MAX_DEPTH } from '../../keys/formats/shape';

/** A usual token has under 500 elements. */
const MAX_ELEMENTS = 10_000;
/** The library takes more than linear time over a number or an OID. The longest usual one is a DSA prime. */
const MAX_NUMBER_BYTES = 400;

type Field = Parameters<typeof AsnProp>[0];
const RAW: Field = { type: AsnPropTypes.Any };

/** The schema of `base`, with some fields read in another way or added at the end. */
function schema<T>(base: new () => object, fields: Readonly<Record<string, Field>>): new () => T {
  class Schema extends base {}
  for (const [name, field] of Object.entries(fields)) AsnProp(field)(Schema.prototype, name);
  return Schema as new () => T;
}

function setOf(itemType: AsnPropTypes | (new () => object)): new () => object {
  class SetOf extends AsnArray<unknown> {}
  AsnType({ type: AsnTypeTypes.Set, itemType })(SetOf);
  return SetOf;
}

const sequence = <T>(fields: Readonly<Record<string, Field>>): new () => T => schema(class {}, fields);
const RawSet = setOf(AsnPropTypes.Any);

/** RFC 5652 §5.1. */
export const RawSignedData = schema<{
  encapContentInfo: { eContentType: string; eContent: ArrayBuffer };
  certificates?: ArrayBuffer[];
  signerInfos: ArrayBuffer[];
}>(SignedData, {
  encapContentInfo: {
    type: sequence({ eContentType: { type: AsnPropTypes.ObjectIdentifier }, eContent: { ...RAW, context: 0 } }),
  },
  certificates: { type: RawSet, context: 0, implicit: true, optional: true },
  crls: { type: RawSet, context: 1, implicit: true, optional: true },
  signerInfos: { type: RawSet },
});

/** RFC 5652 §5.3. */
export const RawSignerInfo = schema<
  Pick<SignerInfo, 'digestAlgorithm' | 'signature'> & {
    signedAttrs: Attribute[];
    signedAttrsRaw: Uint8Array;
    signatureAlgorithm: ArrayBuffer;
  }
>(SignerInfo, {
  sid: RAW,
  signedAttrs: { type: setOf(Attribute), context: 0, implicit: true, raw: true },
  signatureAlgorithm: RAW,
  unsignedAttrs: { type: RawSet, context: 1, implicit: true, optional: true },
});

/** RFC 3161 §2.4.2. */
export const RawTstInfo = schema<Pick<TSTInfo, 'version' | 'messageImprint' | 'nonce'> & { genTime: ArrayBuffer }>(
  TSTInfo,
  { genTime: RAW, tsa: { ...RAW, context: 0, optional: true } },
);

export const RawResponse = schema<Pick<TimeStampResp, 'status'> & { timeStampToken?: ArrayBuffer }>(TimeStampResp, {
  timeStampToken: { ...RAW, optional: true },
});

const EssCertId = sequence<{ hashAlgorithm?: { algorithm: string }; certHash: ArrayBuffer }>({
  hashAlgorithm: {
    type: sequence({ algorithm: { type: AsnPropTypes.ObjectIdentifier }, parameters: { ...RAW, optional: true } }),
    optional: true,
  },
  certHash: { type: AsnPropTypes.OctetString },
  issuerSerial: { ...RAW, optional: true },
});

/** RFC 5035 §5.4: SigningCertificateV2, and SigningCertificate, which differs only in naming no hash. */
export const EssSigningCertificate = sequence<{ certs: InstanceType<typeof EssCertId>[] }>({
  certs: { type: EssCertId, repeated: 'sequence' },
  policies: { ...RAW, optional: true },
});

function checkNumbers(block: asn1js.AsnType): void {
  const isNumber = block instanceof asn1js.Integer || block instanceof asn1js.ObjectIdentifier;
  if (isNumber && block.lenBlock.length > MAX_NUMBER_BYTES) throw new Error('a number is too long');
  if (block instanceof asn1js.Constructed) block.valueBlock.value.forEach(checkNumbers);
}

/** Reads BER under a schema, with bounds on the work. It throws plain errors. */
export function decode<T>(bytes: Uint8Array | ArrayBuffer, type: new () => T): T {
  const { offset, result } = asn1js.fromBER(bytes, {
    maxDepth: MAX_DEPTH,
    maxNodes: MAX_ELEMENTS,
    parseEmbedded: false,
  });
  if (offset < 0) throw new Error(result.error);
  checkNumbers(result);
  return AsnParser.fromASN<T>(result, type);
}
