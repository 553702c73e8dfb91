// Matches keys with certificates, and puts a signer's chain in order. Nothing here decides trust.

import { equalBytes, toHex } from '../runtime/bytes';
import type { Certificate, Key } from './key';
import { publicNumbers } from './public-numbers';

const hasSameBytes = (a: Key, b: Key): boolean => !!a.spki && !!b.spki && equalBytes(a.spki, b.spki);

/** The same for every way of writing a public key. */
export async function identityOf({ curve, type }: Key, spki: Uint8Array): Promise<string> {
  const { raw, parameters } = await publicNumbers(spki, false);
  if (!curve) return [raw, ...(type === 'dsa' ? parameters : [])].map(toHex).join();
  // SEC 1 §2.3.3: a point is its x and the parity of its y.
  const isCompressed = raw[0] < 4;
  const x = raw.subarray(1, isCompressed ? raw.length : (raw.length + 1) / 2);
  return `${raw[isCompressed ? 0 : raw.length - 1] & 1}${toHex(x)}`;
}

/** Whether both have one public half. False if either does not show it. */
export async function isSameKey(a: Key, b: Key): Promise<boolean> {
  if (!a.spki || !b.spki || a.type !== b.type || a.bits !== b.bits || a.curve !== b.curve) return false;
  // Two encodings of one key, such as a compressed point and a full one, differ in length.
  if (a.spki.length === b.spki.length) return equalBytes(a.spki, b.spki);
  return (await identityOf(a, a.spki)) === (await identityOf(b, b.spki));
}

/** The certificate of `key`: of several, the one that lasts longest. */
export async function certificateOf(key: Key, certificates: readonly Certificate[]): Promise<Certificate | undefined> {
  let best;
  for (const certificate of certificates) {
    if ((!best || certificate.notAfter > best.notAfter) && (await isSameKey(key, certificate.publicKey))) {
      best = certificate;
    }
  }
  return best;
}

/** `own`, then those of `others` that its issuers' names lead to. */
export function withIssuers(own: Certificate, others: readonly Certificate[]): Certificate[] {
  const chain = [own];
  for (const { issuer } of chain) {
    for (const other of others) {
      const isNew = !chain.some(({ der }) => equalBytes(der, other.der));
      const isIssuer = other.subject.toLowerCase() === issuer.toLowerCase();
      if (isNew && isIssuer && !hasSameBytes(own.publicKey, other.publicKey)) chain.push(other);
    }
  }
  return chain;
}

/** The key's own certificate, its issuers in order, then the rest. Undefined if none is the key's. */
export async function chainFor(key: Key, certificates: readonly Certificate[]): Promise<Certificate[] | undefined> {
  const own = await certificateOf(key, certificates);
  if (!own) return undefined;
  const ordered = [...withIssuers(own, certificates), ...certificates];
  return ordered.filter(({ fingerprint }, index) => ordered.findIndex((c) => c.fingerprint === fingerprint) === index);
}
