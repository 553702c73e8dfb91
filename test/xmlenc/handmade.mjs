// XML Encryption written straight from the specification with node:crypto, so that tests do not lean on our encrypt.
import { constants, createCipheriv, publicEncrypt, randomBytes } from 'node:crypto';

export const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
export const XMLENC11 = 'http://www.w3.org/2009/xmlenc11#';
export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
export const GCM = `${XMLENC11}aes128-gcm`;
export const CBC = `${XMLENC}aes128-cbc`;
export const OAEP = `${XMLENC}rsa-oaep-mgf1p`;
export const RSA_1_5 = `${XMLENC}rsa-1_5`;
export const KEY_WRAP = `${XMLENC}kw-aes128`;

/** The content key. */
export const KEY = Buffer.from('a content key 16');

export function gcm(plaintext, key = KEY) {
  const iv = randomBytes(12);
  const cipher = createCipheriv('aes-128-gcm', key, iv);
  return Buffer.concat([iv, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]);
}

/** With random bytes before the last one of the padding, as §5.2.1 allows. */
export function cbc(plaintext, key = KEY, iv = randomBytes(16)) {
  const count = 16 - (Buffer.byteLength(plaintext) % 16);
  const cipher = createCipheriv('aes-128-cbc', key, iv).setAutoPadding(false);
  return Buffer.concat([iv, cipher.update(plaintext), cipher.update(Buffer.of(...randomBytes(count - 1), count))]);
}

export const oaep = (publicKey, key = KEY, oaepHash = 'sha1') => publicEncrypt({ key: publicKey, oaepHash }, key);
export const pkcs1 = (publicKey, key = KEY) =>
  publicEncrypt({ key: publicKey, padding: constants.RSA_PKCS1_PADDING }, key);
export const keyWrap = (wrappingKey, key = KEY) =>
  createCipheriv('aes128-wrap', wrappingKey, Buffer.alloc(8, 0xa6)).update(key);

export const keyInfo = (content) => content && `<KeyInfo xmlns="${DSIG}">${content}</KeyInfo>`;

/** @param value - the ciphertext, or the markup of a CipherReference */
function encrypted(name, algorithm, value, { attributes = '', parameters = '', key = '', after = '' }) {
  const data = typeof value === 'string' ? value : `<CipherValue>${value.toString('base64')}</CipherValue>`;
  const method = `<EncryptionMethod Algorithm="${algorithm}">${parameters}</EncryptionMethod>`;
  return `<${name} xmlns="${XMLENC}" ${attributes}>${method}${keyInfo(key)}<CipherData>${data}</CipherData>${after}</${name}>`;
}

export const encryptedKey = (algorithm, value, details = {}) => encrypted('EncryptedKey', algorithm, value, details);

export function encryptedData(algorithm, value, { type = 'Element', attributes = '', ...details } = {}) {
  const typed = type ? `Type="${XMLENC}${type}" ${attributes}` : attributes;
  return encrypted('EncryptedData', algorithm, value, { ...details, attributes: typed });
}

/** Plaintext under AES-GCM and the content key. */
export const sealed = (plaintext, details) => encryptedData(GCM, gcm(plaintext), details);

export const pbkdf2Key = (iterations, salt = 'c2FsdA==') =>
  `<DerivedKey xmlns="${XMLENC11}"><KeyDerivationMethod Algorithm="${XMLENC11}pbkdf2"><PBKDF2-params>` +
  `<Salt><Specified>${salt}</Specified></Salt><IterationCount>${iterations}</IterationCount><KeyLength>16</KeyLength>` +
  '<PRF Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"/></PBKDF2-params></KeyDerivationMethod></DerivedKey>';
