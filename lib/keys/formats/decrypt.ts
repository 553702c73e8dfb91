// Decryption by passphrase: PKCS#5 (RFC 8018), PKCS#12 (RFC 7292 appendix B) and OpenSSL's traditional PEM.

import { DIGESTS } from '../../algorithms/digests';
import { excerpt, type XmlSealError } from '../../errors';
import { type Bytes, equalBytes, latin1Text } from '../../runtime/bytes';
import { Asn1 } from '../asn1';
import { type Decipher, forge, type Hash } from './forge';
import { Tag } from './shape';
import { fromHex, invalidKey, type LockedPem } from './text';

/** PKCS#12 tells no password (null) from an empty one, and exporters differ in which they use. */
export type Password = string | null;

interface Cipher {
  readonly keyLength: number;
  create(key: string): Decipher;
}

const aes = (keyLength: number): Cipher => ({ keyLength, create: (key) => forge.aes.createDecryptionCipher(key) });
const rc2 = (keyLength: number): Cipher => ({
  keyLength,
  create: (key) => forge.rc2.createDecryptionCipher(key, 8 * keyLength),
});
const des = (keyLength: number): Cipher => ({
  keyLength,
  // Two-key triple DES uses its first key again as the third.
  create: (key) => forge.des.createDecryptionCipher(keyLength === 16 ? key + key.slice(0, 8) : key),
});

const PKCS5 = '1.2.840.113549.1.5';
const PKCS12 = '1.2.840.113549.1.12.1';
const AES = '2.16.840.1.101.3.4.1';
const PBES2 = `${PKCS5}.13`;
const PBKDF2 = `${PKCS5}.12`;
const SCRYPT = '1.3.6.1.4.1.11591.4.11';

/** By OID, and by their names in PEM. */
const CIPHERS = new Map<string, Cipher>(
  (
    [
      [`${AES}.2`, 'AES-128-CBC', aes(16)],
      [`${AES}.22`, 'AES-192-CBC', aes(24)],
      [`${AES}.42`, 'AES-256-CBC', aes(32)],
      ['1.2.840.113549.3.7', 'DES-EDE3-CBC', des(24)],
      ['1.3.14.3.2.7', 'DES-CBC', des(8)],
    ] as const
  ).flatMap(([id, name, cipher]) => [[id, cipher] as const, [name, cipher] as const]),
);
const PKCS12_CIPHERS = new Map([des(24), des(16), rc2(16), rc2(5)].map((row, i) => [`${PKCS12}.${3 + i}`, row]));
const PBES1_HASHES = new Map([
  [`${PKCS5}.3`, 'md5'],
  [`${PKCS5}.10`, 'sha1'],
]);
const PRF_HASHES = new Map(
  ['SHA-1', 'SHA-224', 'SHA-256', 'SHA-384', 'SHA-512'].map((name, i) => [`1.2.840.113549.2.${7 + i}`, name]),
);

const enum Purpose {
  Key = 1,
  Iv = 2,
  Mac = 3,
}

const MAX_ITERATIONS = 10_000_000;

const bytesOf = (binary: string): Bytes => Uint8Array.from(binary, (char) => char.charCodeAt(0));
const utf8 = (password: Password): Bytes => new TextEncoder().encode(password ?? '');

function unsupported(scheme: string): XmlSealError {
  return invalidKey(
    `The file is protected with ${excerpt(scheme, 60)}, which is not supported. Export it with AES-CBC.`,
  );
}

function known<T>(table: ReadonlyMap<string, T>, id: string): T {
  const row = table.get(id);
  if (row === undefined) throw unsupported(id);
  return row;
}

function hashNamed(name: string): Hash {
  const hash = forge.md.algorithms[name];
  if (!hash) throw unsupported(name);
  return hash.create();
}

function iterationsOf(element: Asn1 | undefined): number {
  const count = element?.count() ?? 1;
  if (count >= 1 && count <= MAX_ITERATIONS) return count;
  throw unsupported(`${count} iterations`);
}

function fieldsOf(parameters: Asn1 | undefined, least: number): Asn1[] {
  if (!parameters) throw new Error('its encryption has no parameters');
  return parameters.items(least);
}

function run(cipher: Cipher, key: string, iv: string, data: Uint8Array): Uint8Array | undefined {
  const decipher = cipher.create(key);
  decipher.start(iv);
  decipher.update(forge.util.createBuffer(latin1Text(data)));
  if (!decipher.finish()) return undefined;
  const plain = bytesOf(decipher.output.getBytes());
  try {
    // Padding comes out right for some wrong passphrases, but all that is ever encrypted here is one sequence.
    return Asn1.read(plain).expect(Tag.Sequence).encoded;
  } catch {
    return undefined;
  }
}

function pkcs12Key(
  password: Password,
  salt: Asn1,
  count: number,
  purpose: Purpose,
  length: number,
  hash: Hash,
): string {
  const saltBuffer = forge.util.createBuffer(latin1Text(salt.octets()));
  return forge.pbe.generatePkcs12Key(password, saltBuffer, purpose, count, length, hash).getBytes();
}

async function pbes2Key(derivation: Asn1, password: Password, length: number): Promise<Uint8Array> {
  const { oid, parameters } = derivation.algorithm();
  if (oid !== PBKDF2 && oid !== SCRYPT) throw unsupported(oid);
  const [saltField, cost, ...rest] = fieldsOf(parameters, oid === SCRYPT ? 4 : 2);
  const salt = new Uint8Array(saltField.octets());
  if (oid === SCRYPT) {
    const { scrypt } = await import('@noble/hashes/scrypt.js');
    const [N, r, p] = [cost, ...rest].map(iterationsOf);
    if (N * r * p > MAX_ITERATIONS) throw unsupported('so costly a scrypt');
    return scrypt(utf8(password), salt, { N, r, p, dkLen: length });
  }
  const prf = rest.find(({ tag }) => tag === Tag.Sequence);
  const hash = prf ? known(PRF_HASHES, prf.algorithm().oid) : 'SHA-1';
  const iterations = iterationsOf(cost);
  if (hash === 'SHA-224') {
    const [{ pbkdf2 }, { sha224 }] = await Promise.all([
      import('@noble/hashes/pbkdf2.js'),
      import('@noble/hashes/sha2.js'),
    ]);
    return pbkdf2(sha224, utf8(password), salt, { c: iterations, dkLen: length });
  }
  // HMAC pads its key with zeros, so one zero stands for the empty key that some platforms refuse.
  const secret = password ? utf8(password) : new Uint8Array(1);
  const key = await crypto.subtle.importKey('raw', secret, 'PBKDF2', false, ['deriveBits']);
  return new Uint8Array(await crypto.subtle.deriveBits({ name: 'PBKDF2', hash, salt, iterations }, key, 8 * length));
}

/** Undefined for a wrong password. */
export async function decrypt(algorithm: Asn1, data: Uint8Array, password: Password): Promise<Uint8Array | undefined> {
  const { oid, parameters } = algorithm.algorithm();
  const [first, second] = fieldsOf(parameters, 2);
  if (oid === PBES2) {
    const { oid: cipherOid, parameters: iv } = second.algorithm();
    const cipher = known(CIPHERS, cipherOid);
    const key = await pbes2Key(first, password, cipher.keyLength);
    return run(cipher, latin1Text(key), latin1Text(iv?.octets() ?? new Uint8Array(0)), data);
  }
  const cipher = PKCS12_CIPHERS.get(oid);
  if (cipher) {
    const derive = (purpose: Purpose, length: number): string =>
      pkcs12Key(password, first, iterationsOf(second), purpose, length, hashNamed('sha1'));
    return run(cipher, derive(Purpose.Key, cipher.keyLength), derive(Purpose.Iv, 8), data);
  }
  const hash = hashNamed(known(PBES1_HASHES, oid));
  let derived = latin1Text(utf8(password)) + latin1Text(first.octets());
  for (let left = iterationsOf(second); left > 0; left--) derived = hash.start().update(derived).digest().getBytes();
  return run(des(8), derived.slice(0, 8), derived.slice(8, 16), data);
}

/** An EncryptedPrivateKeyInfo as PKCS#8. Undefined for a wrong password. */
export function decryptPkcs8(der: Uint8Array, password: Password): Promise<Uint8Array | undefined> {
  const [algorithm, data] = Asn1.read(der).items(2);
  return decrypt(algorithm, data.octets(), password);
}

/** Undefined for a wrong passphrase. */
export function decryptPem({ cipher: name, iv: hex, der }: LockedPem, passphrase: string): Uint8Array | undefined {
  const cipher = known(CIPHERS, name);
  const iv = latin1Text(fromHex(hex) ?? new Uint8Array(0));
  return run(
    cipher,
    forge.pbe.opensslDeriveBytes(latin1Text(utf8(passphrase)), iv.slice(0, 8), cipher.keyLength),
    iv,
    der,
  );
}

/** Whether a PKCS#12 MacData fits. Undefined if it is of a kind that cannot be checked here. */
export function macFits(macData: Asn1, content: Uint8Array, password: Password): boolean | undefined {
  const [digestInfo, salt, iterations] = macData.items(2);
  const [algorithm, expected] = digestInfo.items(2);
  const { oid } = algorithm.algorithm();
  const name = Object.values(DIGESTS).find((digest) => digest.oid === oid)?.name;
  const hash = name && forge.md.algorithms[name]?.create();
  if (!hash) return undefined;
  const key = pkcs12Key(password, salt, iterationsOf(iterations), Purpose.Mac, hash.digestLength, hash);
  const hmac = forge.hmac.create();
  hmac.start(hash, key);
  hmac.update(latin1Text(content));
  return equalBytes(bytesOf(hmac.digest().getBytes()), expected.octets());
}
