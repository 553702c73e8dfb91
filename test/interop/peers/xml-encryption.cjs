// npm's xml-encryption as a peer. It turns a string into an EncryptedData and back, so the splicing is done here.
const { promisify } = require('node:util');
const library = require('xml-encryption');
const { Refusal } = require('./refusal.cjs');

const LENIENT = {
  disallowEncryptionWithInsecureAlgorithm: false,
  disallowDecryptionWithInsecureAlgorithm: false,
  warnInsecureAlgorithm: false,
};
const ENCRYPTED_DATA = /<xenc:EncryptedData.*<\/xenc:EncryptedData>/s;

async function encrypt(xml, { algorithm, keyAlgorithm, hash, mgf, label, part, target, publicKey, certificate }) {
  if (part !== 'element') throw new Error('It labels every plaintext as an element.');
  const [element] = new RegExp(`<${target}.*</${target}>`, 's').exec(xml);
  const encrypted = await promisify(library.encrypt)(element, {
    ...LENIENT,
    rsa_pub: publicKey,
    pem: certificate,
    encryptionAlgorithm: algorithm,
    keyEncryptionAlgorithm: keyAlgorithm,
    keyEncryptionDigest: hash?.split('#')[1],
    keyEncryptionMgf: mgf?.split('#mgf1')[1],
    keyEncryptionOaepParams: label,
  });
  return xml.replace(element, () => encrypted.trim());
}

async function decrypt(xml, { privateKey }) {
  const plaintext = await promisify(library.decrypt)(xml, { ...LENIENT, key: privateKey });
  return xml.replace(ENCRYPTED_DATA, () => plaintext);
}

function call(op, request) {
  const refuse = (error) => Promise.reject(new Refusal(error.message));
  return { encrypt, decrypt }[op](String(request.xml), request).then((text) => Buffer.from(text), refuse);
}

module.exports = { start: () => ({ call }) };
