// The signatures on certificates and CRLs.

import { type Digest, DIGESTS } from '../algorithms/digests';
import { fromStrictDer } from '../algorithms/p1363';
import { requireAlgorithm, type SignatureAlgorithm, withPssParameters } from '../algorithms/signatures';
import { isSignatureOf } from '../engine/check';
import { Asn1 } from '../keys/asn1';
import { Tag } from '../keys/formats/shape';
import { KeyOid, MGF1_OID } from '../keys/formats/spki';
import type { Key } from '../keys/key';
import { type Signed, tagged } from '../keys/x509/signed';

const verdicts = new WeakMap<Signed, WeakMap<Key, boolean>>();
const algorithms = new WeakMap<Signed, SignatureAlgorithm | undefined>();

function digestOf(identifier: Asn1 | undefined): Digest {
  const id = identifier?.algorithm().oid ?? DIGESTS.sha1.oid;
  const digest = Object.values(DIGESTS).find(({ oid }) => oid === id);
  if (!digest) throw new Error('unknown hash');
  return digest;
}

/** RFC 4055 §3.1. */
function pssAlgorithm(fields: readonly Asn1[]): SignatureAlgorithm | undefined {
  const [hash, mask, salt, trailer] = [0, 1, 2, 3].map((n) => tagged(fields, Tag.Explicit + n)?.explicit(n));
  const { oid = MGF1_OID, parameters } = mask?.algorithm() ?? {};
  if (oid !== MGF1_OID || (trailer?.count() ?? 1) !== 1) return undefined;
  return withPssParameters(digestOf(hash), digestOf(parameters), salt?.count() ?? DIGESTS.sha1.length);
}

function readAlgorithm(der: Uint8Array): SignatureAlgorithm | undefined {
  try {
    const { oid, parameters } = Asn1.read(der).algorithm();
    return oid === KeyOid.pss ? parameters && pssAlgorithm(parameters.items()) : requireAlgorithm(oid);
  } catch {
    return undefined;
  }
}

/** Undefined if it is not one that we know. */
export function algorithmOf(signed: Signed): SignatureAlgorithm | undefined {
  if (!algorithms.has(signed)) algorithms.set(signed, readAlgorithm(signed.algorithm));
  return algorithms.get(signed);
}

function valueOf({ signature }: Signed, { orderLength }: Key): Uint8Array | undefined {
  return orderLength === undefined ? signature : fromStrictDer(signature, orderLength);
}

export async function isSignedBy(signed: Signed, key: Key): Promise<boolean> {
  const known = verdicts.get(signed) ?? new WeakMap<Key, boolean>();
  let verdict = known.get(key);
  if (verdict === undefined) {
    const [algorithm, value] = [algorithmOf(signed), valueOf(signed, key)];
    verdict =
      signed.isConsistent && !!algorithm && !!value && (await isSignatureOf(algorithm, key, signed.body, value));
    verdicts.set(signed, known.set(key, verdict));
  }
  return verdict;
}
