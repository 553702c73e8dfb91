// The other names that Java knows signature algorithms by: object identifiers, and spellings from before JDK 1.2.

import { KEY_TYPE_ROWS } from './key-types';

const PKCS1 = '1.2.840.113549.1.1';
const X962 = '1.2.840.10045.4';
const NIST = '2.16.840.1.101.3.4.3';
const OIW = '1.3.14.3.2';

const ALIASES: Readonly<Record<string, string>> = {
  'rsa-md2': `${PKCS1}.2 md2/rsa`,
  'rsa-md5': `${PKCS1}.4 md5/rsa`,
  'rsa-sha1': `${PKCS1}.5 ${OIW}.29 sha/rsa sha-1/rsa sha1/rsa`,
  'rsassa-pss': `${PKCS1}.10 pss`,
  'rsa-sha256': `${PKCS1}.11`,
  'rsa-sha384': `${PKCS1}.12`,
  'rsa-sha512': `${PKCS1}.13`,
  'rsa-sha224': `${PKCS1}.14`,
  'rsa-sha512-224': `${PKCS1}.15`,
  'rsa-sha512-256': `${PKCS1}.16`,
  'rsa-sha3-224': `${NIST}.13`,
  'rsa-sha3-256': `${NIST}.14`,
  'rsa-sha3-384': `${NIST}.15`,
  'rsa-sha3-512': `${NIST}.16`,
  'dsa-none': 'rawdsa',
  'dsa-sha1': `1.2.840.10040.4.3 ${OIW}.13 ${OIW}.27 dsa dss sha/dsa sha-1/dsa sha1/dsa shawithdsa dsawithsha1`,
  'dsa-sha224': `${NIST}.1`,
  'dsa-sha256': `${NIST}.2`,
  'dsa-sha384': `${NIST}.3`,
  'dsa-sha512': `${NIST}.4`,
  'dsa-sha3-224': `${NIST}.5`,
  'dsa-sha3-256': `${NIST}.6`,
  'dsa-sha3-384': `${NIST}.7`,
  'dsa-sha3-512': `${NIST}.8`,
  'ecdsa-sha1': `${X962}.1`,
  'ecdsa-sha224': `${X962}.3.1`,
  'ecdsa-sha256': `${X962}.3.2`,
  'ecdsa-sha384': `${X962}.3.3`,
  'ecdsa-sha512': `${X962}.3.4`,
  'ecdsa-sha3-224': `${NIST}.9`,
  'ecdsa-sha3-256': `${NIST}.10`,
  'ecdsa-sha3-384': `${NIST}.11`,
  'ecdsa-sha3-512': `${NIST}.12`,
  // A raw key and its algorithm share their name and their OID.
  ...Object.fromEntries(KEY_TYPE_ROWS.flatMap(({ raw, type, oid }) => (raw && oid ? [[type, oid]] : []))),
};

let byAlias: Map<string, string> | undefined;

/** The name that a lower-case alias stands for. Any other text comes back as it is. */
export function unalias(alias: string): string {
  byAlias ??= new Map(Object.entries(ALIASES).flatMap(([name, list]) => list.split(' ').map((one) => [one, name])));
  return byAlias.get(alias.replace(/^oid\.(?=\d)/, '')) ?? alias;
}

/** The OID of an algorithm that has one. */
export function oidOf(name: string): string | undefined {
  return ALIASES[name]?.split(' ')[0];
}
