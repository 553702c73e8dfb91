// Decryption by passphrase: PKCS#5 (RFC 8018), PKCS#12 (RFC 7292 appendix B) and OpenSSL's traditional PEM.

import { concatBytes, latin1Text } from '../../runtime/bytes';
import { Asn1 } from '../asn1';
import {
  bytesOf,
  deriveKey,
  fieldsOf,
  hashWith,
  iterationsOf,
  type Password,
  PKCS5,
  pkcs12Key,
  Purpose,
  unsupported,
  utf8,
} from './derive';
import { type Decipher, forge } from './forge';
import { Tag } from './shape';
import { fromHex, type LockedPem } from './text';

interface Cipher {
  readonly keyLength: number;
  create(key: string): Decipher;
}

const aes = (keyLength: number): Cipher => ({ keyLength, create: (key) => forge().aes.createDecryptionCipher(key) });
const rc2 = (keyLength: number): Cipher => ({
  keyLength,
  create: (key) => forge().rc2.createDecryptionCipher(key, 8 * keyLength),
});
const des = (keyLength: number): Cipher => ({
  keyLength,
  // Two-key triple DES uses its first key again as the third.
  create: (key) => forge().des.createDecryptionCipher(keyLength === 16 ? key + key.slice(0, 8) : key),
});

const PKCS12 = '1.2.840.113549.1.12.1';
const AES = '2.16.840.1.101.3.4.1';
const PBES2 = `${PKCS5}.13`;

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

function known<T>(table: ReadonlyMap<string, T>, id: string): T {
  const row = table.get(id);
  if (row === undefined) throw unsupported(id);
  return row;
}

function run(cipher: Cipher, key: string, iv: string, data: Uint8Array): Uint8Array | undefined {
  const decipher = cipher.create(key);
  decipher.start(iv);
  decipher.update(forge().util.createBuffer(latin1Text(data)));
  if (!decipher.finish()) return undefined;
  const plain = bytesOf(decipher.output.getBytes());
  try {
    // Padding comes out right for some wrong passphrases, but all that is ever encrypted here is one sequence.
    return Asn1.read(plain).expect(Tag.Sequence).encoded;
  } catch {
    return undefined;
  }
}

/** Undefined for a wrong password. */
export async function decrypt(algorithm: Asn1, data: Uint8Array, password: Password): Promise<Uint8Array | undefined> {
  const { oid, parameters } = algorithm.algorithm();
  const [first, second] = fieldsOf(parameters, 2);
  if (oid === PBES2) {
    const { oid: cipherOid, parameters: iv } = second.algorithm();
    const cipher = known(CIPHERS, cipherOid);
    const key = await deriveKey(first, password, cipher.keyLength);
    return run(cipher, latin1Text(key), latin1Text(iv?.octets() ?? new Uint8Array(0)), data);
  }
  const cipher = PKCS12_CIPHERS.get(oid);
  if (cipher) {
    const derive = (purpose: Purpose, length: number): string =>
      pkcs12Key(password, [first, second], purpose, length, hashWith('name', 'sha1'));
    return run(cipher, derive(Purpose.Key, cipher.keyLength), derive(Purpose.Iv, 8), data);
  }
  const pbes1 = hashWith('name', known(PBES1_HASHES, oid));
  let derived: Uint8Array = concatBytes([utf8(password), first.octets()]);
  for (let left = iterationsOf(second); left > 0; left--) derived = pbes1.hash(derived);
  return run(des(8), latin1Text(derived.subarray(0, 8)), latin1Text(derived.subarray(8, 16)), data);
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
    forge().pbe.opensslDeriveBytes(latin1Text(utf8(passphrase)), iv.slice(0, 8), cipher.keyLength),
    iv,
    der,
  );
}
