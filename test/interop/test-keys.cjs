// The published test keys in vectors/keys, which all peers share.
const { execFileSync } = require('node:child_process');
const { createPublicKey, generateKeyPairSync } = require('node:crypto');
const { existsSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const VECTORS = join(__dirname, '../../vectors');
const WARNING = 'TEST KEY. It is published with xmlseal, so anyone can sign with it. Never trust it.\n';

const KINDS = {
  rsa: ['rsa', { modulusLength: 2048 }],
  dsa: ['dsa', { modulusLength: 2048, divisorLength: 256 }],
  dsa1024: ['dsa', { modulusLength: 1024, divisorLength: 160 }],
  p256: ['ec', { namedCurve: 'P-256' }],
  p384: ['ec', { namedCurve: 'P-384' }],
  p521: ['ec', { namedCurve: 'P-521' }],
  ed25519: ['ed25519'],
  ed448: ['ed448'],
};

/** A key's files, relative to vectors/. */
const keyFiles = (name) =>
  name === 'hmac'
    ? { secret: 'keys/test-only-hmac.txt' }
    : { privateKey: `keys/test-only-${name}.key.pem`, certificate: `keys/test-only-${name}.cert.pem` };

/** `{ keyType, privateKey, publicKey, certificate }` in PEM for a name in KINDS, or `{ keyType, secret }` for `hmac`. */
function testKey(name) {
  const files = Object.entries(keyFiles(name)).map(([role, path]) => [role, readFileSync(join(VECTORS, path), 'utf8')]);
  const key = Object.fromEntries(files);
  if (key.secret) return { keyType: 'hmac', ...key };
  const publicKey = createPublicKey(key.certificate).export({ type: 'spki', format: 'pem' });
  return { keyType: KINDS[name][0], publicKey, ...key };
}

/** Makes the keys that do not exist yet. */
function makeTestKeys() {
  mkdirSync(join(VECTORS, 'keys'), { recursive: true });
  writeFileSync(join(VECTORS, keyFiles('hmac').secret), 'TEST KEY published with xmlseal. Never trust it.');
  for (const [name, [type, options]] of Object.entries(KINDS)) {
    const [key, certificate] = Object.values(keyFiles(name)).map((path) => join(VECTORS, path));
    if (existsSync(certificate)) continue;
    writeFileSync(
      key,
      WARNING + generateKeyPairSync(type, options).privateKey.export({ type: 'pkcs8', format: 'pem' }),
    );
    const subject = `/O=xmlseal, test vectors/CN=TEST KEY ${name} - never trust`;
    execFileSync('openssl', ['req', '-x509', '-key', key, '-subj', subject, '-days', '36500', '-out', certificate]);
  }
}

module.exports = { VECTORS, keyFiles, makeTestKeys, testKey };
