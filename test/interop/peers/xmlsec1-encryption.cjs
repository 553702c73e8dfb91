// The arguments with which xmlsec1 encrypts, by filling in a template, and decrypts.
const { DSIG } = require('./uris.cjs');

const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
const CIPHER_DATA = '<CipherData><CipherValue/></CipherData>';

function template({ algorithm, keyAlgorithm, hash, mgf, label, part, keyName }) {
  const keyInfo = (content) => `<KeyInfo xmlns="${DSIG}">${content}</KeyInfo>`;
  const named = keyInfo(`<KeyName>${keyName}</KeyName>`);
  const parameters = [
    label && `<OAEPparams>${label.toString('base64')}</OAEPparams>`,
    hash && `<DigestMethod xmlns="${DSIG}" Algorithm="${hash}"/>`,
    mgf && `<MGF xmlns="http://www.w3.org/2009/xmlenc11#" Algorithm="${mgf}"/>`,
  ].join('');
  const method = `<EncryptionMethod Algorithm="${keyAlgorithm}">${parameters}</EncryptionMethod>`;
  const key = keyAlgorithm
    ? keyInfo(`<EncryptedKey xmlns="${XMLENC}">${method}${named}${CIPHER_DATA}</EncryptedKey>`)
    : named;
  const type = { element: ` Type="${XMLENC}Element"`, content: ` Type="${XMLENC}Content"`, bytes: '' }[part];
  return `<EncryptedData xmlns="${XMLENC}"${type}><EncryptionMethod Algorithm="${algorithm}"/>${key}${CIPHER_DATA}</EncryptedData>`;
}

/** @param file - writes a file where xmlsec1 runs, and gives its name */
function encryptionArguments(op, request, file) {
  const { xml, algorithm, keyAlgorithm, part, target, keyName, secret, privateKey } = request;
  const key = secret
    ? [`--${/tripledes/.test(keyAlgorithm ?? algorithm) ? 'des' : 'aes'}key:${keyName}`, file('secret', secret)]
    : [`--privkey-pem:${keyName}`, file('key.pem', privateKey)];
  if (op === 'decrypt') return ['--decrypt', ...key, file('input.xml', xml)];
  const session = /tripledes/.test(algorithm) ? 'des-192' : `aes-${/\d{3}(?=-)/.exec(algorithm)?.[0]}`;
  const data =
    part === 'bytes'
      ? ['--binary-data', file('data', xml)]
      : ['--xml-data', file('data', xml), '--node-xpath', `//*[local-name()='${target}']`];
  return [
    '--encrypt',
    ...key,
    ...(keyAlgorithm ? ['--session-key', session] : []),
    ...data,
    file('template.xml', template(request)),
  ];
}

module.exports = { encryptionArguments };
