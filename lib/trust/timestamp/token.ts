// RFC 3161 §2.4.2: reads a timestamp token, and checks what it says of itself. Whether to believe it is in authority.ts.

import { ContentInfo, id_contentType, id_messageDigest, id_signedData } from '@peculiar/asn1-cms';
import { id_ct_tstInfo } from '@peculiar/asn1-tsp';
import { type Digest, DIGESTS } from '../../algorithms/digests';
import { fromStrictDer } from '../../algorithms/p1363';
import { requireAlgorithm, type SignatureAlgorithm } from '../../algorithms/signatures';
import { isSignatureOf } from '../../engine/check';
import { option, reasonOf, unsupported, type Wording, words, XmlSealError } from '../../errors';
import { Asn1 } from '../../keys/asn1';
import { elementCount, Tag } from '../../keys/formats/shape';
import { KeyOid } from '../../keys/formats/spki';
import type { Certificate } from '../../keys/key';
import { readCertificate } from '../../keys/native';
import { limitError, type Limits } from '../../limits';
import { concatBytes, equalBytes, latin1Text } from '../../runtime/bytes';
import { digestInTurns } from '../../runtime/platform';
import { algorithmOf } from '../issuer-signature';
import { decode, EssSigningCertificate, RawSignedData, RawSignerInfo, RawTstInfo } from './schemas';

/** A usual token is under 10 KiB. */
export const MAX_TOKEN_BYTES = 256 * 1024;
/** A certificate of more ASN.1 elements is ignored, as one in KeyInfo is. */
const MAX_CERTIFICATE_ELEMENTS = 1000;

const SIGNING_CERTIFICATE = '1.2.840.113549.1.9.16.2.12';
const SIGNING_CERTIFICATE_V2 = '1.2.840.113549.1.9.16.2.47';

/** RFC 3370 §3: a SignerInfo may name just the type of key, and leave the hash to its digestAlgorithm. */
const BY_KEY_OID: Partial<Record<string, string>> = { [KeyOid.rsa]: 'rsa', [KeyOid.ec]: 'ecdsa', [KeyOid.dsa]: 'dsa' };

/** A hash, and the algorithm that made it. */
export interface Hash {
  readonly digest: Digest;
  readonly value: Uint8Array;
}

/** What a token claims. Nothing in it has been checked. */
export interface Token {
  /** How messages name it, as the subject of a sentence. */
  readonly name: () => string;
  readonly time: Date;
  readonly imprint: Hash;
  readonly nonce: Uint8Array | undefined;
  /** The certificates that came with it, in DER. */
  readonly certificates: readonly Uint8Array[];
  /** The hash of the authority's certificate, which is among the signed attributes. */
  readonly certificateHash: Hash;
  readonly tstInfo: Uint8Array;
  /** The hash of `tstInfo`, which is among the signed attributes. */
  readonly messageDigest: Hash;
  readonly signedAttributes: Uint8Array;
  readonly algorithm: SignatureAlgorithm;
  readonly signature: Uint8Array;
}

export function invalidTimestamp(name: string, fault: Wording, cause?: unknown): XmlSealError {
  return new XmlSealError('ERR_TIMESTAMP_INVALID', words`${name} ${fault}.`, { cause });
}

export async function isHashOf({ digest: { name }, value }: Hash, data: Uint8Array): Promise<boolean> {
  return equalBytes(await digestInTurns(name, data), value);
}

function digestByOid(oid: string): Digest {
  const found = Object.values(DIGESTS).find((row) => row.oid === oid);
  if (!found) throw unsupported("The timestamp's hash", oid, 'Use another authority.');
  return found;
}

function signatureAlgorithmOf(der: Uint8Array, { name }: Digest): SignatureAlgorithm {
  const { oid } = Asn1.read(der).algorithm();
  const keyType = BY_KEY_OID[oid];
  if (keyType) return requireAlgorithm(`${keyType}-${name}`);
  const algorithm = algorithmOf({ algorithm: der, body: der, signature: der, isConsistent: true });
  if (!algorithm) throw unsupported("The timestamp's signature algorithm", oid, 'Use another authority.');
  return algorithm;
}

/** Unlike the times in a certificate, genTime may have a fraction of a second. */
function timeOf(genTime: Asn1): Date {
  const fraction = /\.(\d{1,3})/.exec(latin1Text(genTime.expect(Tag.GeneralizedTime).content))?.[1] ?? '';
  return new Date(genTime.time() + Number(fraction.padEnd(3, '0')));
}

const view = (buffer: ArrayBuffer): Uint8Array => new Uint8Array(buffer);

function readSignerInfo(
  der: ArrayBuffer,
): Omit<Token, 'name' | 'time' | 'imprint' | 'nonce' | 'certificates' | 'tstInfo'> {
  const info = decode(der, RawSignerInfo);
  const attribute = (oid: string): Uint8Array | undefined => {
    const values = info.signedAttrs.filter(({ attrType }) => attrType === oid).flatMap(({ attrValues }) => attrValues);
    if (values.length > 1) throw new Error('a signed attribute is repeated');
    return values.length === 0 ? undefined : view(values[0]);
  };
  const [contentType, messageDigest, v2] = [id_contentType, id_messageDigest, SIGNING_CERTIFICATE_V2].map(attribute);
  const signingCertificate = v2 ?? attribute(SIGNING_CERTIFICATE);
  if (!contentType || !messageDigest || !signingCertificate) throw new Error('a signed attribute is missing');
  if (Asn1.read(contentType).oid() !== id_ct_tstInfo) throw new Error('what it signs is not a TSTInfo');
  // RFC 5035 §5.4: the first is the certificate that verifies the signature.
  const [{ hashAlgorithm, certHash }] = decode(signingCertificate, EssSigningCertificate).certs;
  const certificateDigest = v2 ? digestByOid(hashAlgorithm?.algorithm ?? DIGESTS.sha256.oid) : DIGESTS.sha1;
  const contentDigest = digestByOid(info.digestAlgorithm.algorithm);
  return {
    certificateHash: { digest: certificateDigest, value: view(certHash) },
    messageDigest: { digest: contentDigest, value: Asn1.read(messageDigest).octets() },
    // RFC 5652 §5.4: the signature is over the attributes with the tag of a SET.
    signedAttributes: concatBytes([Uint8Array.of(Tag.Set), info.signedAttrsRaw.subarray(1)]),
    algorithm: signatureAlgorithmOf(view(info.signatureAlgorithm), contentDigest),
    signature: view(info.signature.buffer),
  };
}

function readFields(bytes: Uint8Array): Omit<Token, 'name'> {
  const { contentType, content } = decode(bytes, ContentInfo);
  if (contentType !== id_signedData) throw new Error('it is not CMS SignedData');
  const { encapContentInfo, certificates = [], signerInfos } = decode(content, RawSignedData);
  if (encapContentInfo.eContentType !== id_ct_tstInfo) throw new Error('its content is not a TSTInfo');
  if (signerInfos.length !== 1) throw new Error('it must have exactly one signer');
  const tstInfo = Asn1.read(view(encapContentInfo.eContent)).octets();
  const { version, messageImprint, genTime, nonce } = decode(tstInfo, RawTstInfo);
  if (Number(version) !== 1) throw new Error('its version is not 1');
  const { hashAlgorithm, hashedMessage } = messageImprint;
  return {
    ...readSignerInfo(signerInfos[0]),
    time: timeOf(Asn1.read(view(genTime))),
    imprint: { digest: digestByOid(hashAlgorithm.algorithm), value: view(hashedMessage.buffer) },
    nonce: nonce && view(nonce),
    certificates: Array.from(certificates, view),
    tstInfo,
  };
}

export function readToken(bytes: Uint8Array, name: () => string, { maxCertificates }: Limits): Token {
  if (bytes.length > MAX_TOKEN_BYTES) throw invalidTimestamp(name(), `is larger than ${MAX_TOKEN_BYTES} bytes`);
  try {
    const fields = readFields(bytes);
    if (fields.certificates.length <= maxCertificates) return { ...fields, name };
    throw limitError('The number of certificates in a timestamp', 'maxCertificates', maxCertificates);
  } catch (error) {
    if (error instanceof XmlSealError) throw error;
    throw invalidTimestamp(name(), `is not an RFC 3161 token: ${reasonOf(error)}`, error);
  }
}

async function readBounded(der: Uint8Array): Promise<Certificate | undefined> {
  try {
    return elementCount(der) > MAX_CERTIFICATE_ELEMENTS ? undefined : await readCertificate(der);
  } catch {
    return undefined;
  }
}

/** Every token of a signature is offered the same certificates, which are slow to parse. */
const readCertificates = new WeakMap<Uint8Array, Promise<Certificate | undefined>>();

/** Undefined for what is not a certificate that can be read. */
export function certificateOf(der: Uint8Array): Promise<Certificate | undefined> {
  const certificate = readCertificates.get(der) ?? readBounded(der);
  readCertificates.set(der, certificate);
  return certificate;
}

async function findAuthority(token: Token, others: readonly Uint8Array[]): Promise<Certificate> {
  for (const der of [...token.certificates, ...others]) {
    const certificate = (await isHashOf(token.certificateHash, der)) && (await certificateOf(der));
    if (certificate) return certificate;
  }
  const advice = words`Pass that certificate in ${option('timestampTrust')}`;
  throw invalidTimestamp(
    token.name(),
    words`lacks the certificate of its authority, so it cannot be checked. ${advice}`,
  );
}

/**
 * Checks a token's own signature, and returns the certificate under which that verifies. Anyone can make such a token.
 *
 * @param others - more certificates in DER, for a token that leaves out its authority's
 */
export async function checkTokenSignature(token: Token, others: readonly Uint8Array[]): Promise<Certificate> {
  const authority = await findAuthority(token, others);
  const key = authority.publicKey;
  const value = key.orderLength === undefined ? token.signature : fromStrictDer(token.signature, key.orderLength);
  const verifies =
    value !== undefined &&
    (await isHashOf(token.messageDigest, token.tstInfo)) &&
    (await isSignatureOf(token.algorithm, key, token.signedAttributes, value));
  if (verifies) return authority;
  throw invalidTimestamp(token.name(), 'has a signature that does not verify: the token was changed or forged');
}
