// PKCS#12 (RFC 7292): the .pfx and .p12 files of Windows, Java and OpenSSL.

import { equalBytes } from '../../runtime/bytes';
import { Asn1 } from '../asn1';
import { decrypt, decryptPkcs8 } from './decrypt';
import { bytesOf, deriveKey, fieldsOf, hashWith, type Password, PKCS5, pkcs12Key, Purpose } from './derive';
import { Tag } from './shape';
import { type DerObject, invalidKey } from './text';

const DATA = '1.2.840.113549.1.7.1';
const ENCRYPTED_DATA = '1.2.840.113549.1.7.6';
const X509_CERTIFICATE = '1.2.840.113549.1.9.22.1';
const PBMAC1 = `${PKCS5}.14`;
const BAG = '1.2.840.113549.1.12.10.1';
const Bag = { Key: `${BAG}.1`, ShroudedKey: `${BAG}.2`, Certificate: `${BAG}.3`, Bags: `${BAG}.6` };

/** A ContentInfo, a bag and a certificate in one are each a type and a `[0]`. */
function typed(element: Asn1): { type: string; value: Asn1 } {
  const [type, value] = element.items(2);
  return { type: type.oid(), value: value.explicit(0) };
}

async function openSafe(contentInfo: Asn1, password: Password): Promise<Uint8Array | undefined> {
  const { type, value } = typed(contentInfo);
  if (type === DATA) return value.octets();
  if (type !== ENCRYPTED_DATA) {
    throw invalidKey('This PKCS#12 file is protected by a public key. Export it with a password instead.');
  }
  const [, algorithm, content] = value.items(2)[1].items(3);
  return decrypt(algorithm, content.octets(Tag.Implicit), password);
}

/** Adds to `objects`. False for a wrong password. */
async function readBags(bags: Asn1, password: Password, objects: DerObject[]): Promise<boolean> {
  for (const { type, value } of bags.items().map(typed)) {
    if (type === Bag.Key || type === Bag.ShroudedKey) {
      const der = type === Bag.Key ? value.encoded : await decryptPkcs8(value.encoded, password);
      if (!der) return false;
      objects.push({ kind: 'PRIVATE KEY', der });
    } else if (type === Bag.Certificate) {
      const certificate = typed(value);
      if (certificate.type === X509_CERTIFICATE) objects.push({ kind: 'CERTIFICATE', der: certificate.value.octets() });
    } else if (type === Bag.Bags && !(await readBags(value, password, objects))) return false;
  }
  return true;
}

async function readSafes(content: Uint8Array, password: Password): Promise<DerObject[] | undefined> {
  const objects: DerObject[] = [];
  for (const safe of Asn1.read(content).items()) {
    const bags = await openSafe(safe, password);
    if (!bags || !(await readBags(Asn1.read(bags), password, objects))) return undefined;
  }
  return objects;
}

/** The MAC of RFC 7292 appendix B or, with PBMAC1, of RFC 9579. One that cannot be computed here is an error. */
async function macFits(macData: Asn1, content: Uint8Array, password: Password): Promise<boolean> {
  const [digestInfo, ...saltAndIterations] = macData.items(2);
  const [algorithm, expected] = digestInfo.items(2);
  const { oid, parameters } = algorithm.algorithm();
  const [derivation, scheme] = oid === PBMAC1 ? fieldsOf(parameters, 2) : [];
  const hash = scheme ? hashWith('hmacOid', scheme.algorithm().oid) : hashWith('oid', oid);
  const key = derivation
    ? await deriveKey(derivation, password)
    : bytesOf(pkcs12Key(password, saltAndIterations, Purpose.Mac, hash.length, hash));
  return equalBytes(hash.hmac(key, content), expected.octets());
}

/** The keys and certificates in the file. Undefined if the passphrase does not open it. */
export async function readPkcs12(der: Uint8Array, passphrase: string): Promise<DerObject[] | undefined> {
  const [, authenticatedSafe, macData] = Asn1.read(der).items(2);
  const content = typed(authenticatedSafe).value.octets();
  // A file with no password opens whatever was given, since one variable may hold the passphrase of another file.
  for (const password of new Set([passphrase, '', null])) {
    if (macData && !(await macFits(macData, content, password))) continue;
    const objects = await readSafes(content, password);
    if (objects) return objects;
  }
  return undefined;
}
