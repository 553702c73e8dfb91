// node:crypto has no option for the hash inside MGF1, but OpenSSL takes it from an RSASSA-PSS key (RFC 4055 §3.1).

import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import type { Digest } from '../../algorithms/digests';
import { Asn1, encode, explicit, integer, nothing, oid, sequence } from '../../keys/asn1';
import { KeyOid, MGF1_OID } from '../../keys/formats/spki';

const made = new WeakMap<KeyObject, Map<string, KeyObject>>();

/** The same RSA key, bound to these hashes and to any length of salt. */
export function pssKey(key: KeyObject, digest: Digest, mgfDigest: Digest): KeyObject {
  const variants = made.get(key) ?? new Map<string, KeyObject>();
  const name = `${digest.name} ${mgfDigest.name}`;
  const variant = variants.get(name) ?? rewrap(key, digest, mgfDigest);
  made.set(key, variants.set(name, variant));
  return variant;
}

function rewrap(key: KeyObject, digest: Digest, mgfDigest: Digest): KeyObject {
  const [hash, maskHash] = [digest, mgfDigest].map((row) => sequence(oid(row.oid), nothing()));
  const parameters = sequence(
    explicit(0, hash),
    explicit(1, sequence(oid(MGF1_OID), maskHash)),
    explicit(2, integer(0)),
  );
  const rewritten = (type: 'spki' | 'pkcs8', index: number): { key: Buffer; format: 'der' } => {
    const fields = Asn1.read(key.export({ type, format: 'der' })).items();
    const blocks = fields.map(({ block }) => block).with(index, sequence(oid(KeyOid.pss), parameters));
    return { key: Buffer.from(encode(sequence(...blocks))), format: 'der' };
  };
  return key.type === 'public'
    ? createPublicKey({ ...rewritten('spki', 0), type: 'spki' })
    : createPrivateKey({ ...rewritten('pkcs8', 1), type: 'pkcs8' });
}
