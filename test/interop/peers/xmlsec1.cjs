// xmlsec1 as a peer. It is a command, which signs by filling in a template.
const { spawnSync } = require('node:child_process');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { devNull, tmpdir } = require('node:os');
const { join } = require('node:path');
const { decode } = require('../encodings.cjs');
const { Refusal } = require('./refusal.cjs');
const { DSIG, DSIG11, uriOf } = require('./uris.cjs');
const { encryptionArguments } = require('./xmlsec1-encryption.cjs');

const KEY_INFO = {
  certificate: '<ds:X509Data><ds:X509Certificate/></ds:X509Data>',
  'issuer-serial': '<ds:X509Data><ds:X509IssuerSerial/></ds:X509Data>',
  'subject-name': '<ds:X509Data><ds:X509SubjectName/></ds:X509Data>',
  'x509-digest': `<ds:X509Data><X509Digest xmlns="${DSIG11}" Algorithm="${uriOf('sha256')}"/></ds:X509Data>`,
  'key-name': '<ds:KeyName/>',
  'key-value': '<ds:KeyValue/>',
  'der-key-value': `<DEREncodedKeyValue xmlns="${DSIG11}"/>`,
};

function transformParameters(uri, { xpath, prefixList }) {
  if (uri === uriOf('xpath')) return `<ds:XPath>${xpath}</ds:XPath>`;
  if (uri === uriOf('filter2')) return `<XPath xmlns="${uri}" Filter="subtract">${xpath}</XPath>`;
  const hasList = prefixList && uri.startsWith(uriOf('exc-c14n'));
  return hasList ? `<InclusiveNamespaces xmlns="${uriOf('exc-c14n')}" PrefixList="${prefixList}"/>` : '';
}

function signatureTemplate(request, object = '') {
  const { canonicalization, algorithm, hmacBits, uris, transforms, digest, keyInfo, prefix } = request;
  const steps = transforms.map(
    (uri) => `<ds:Transform Algorithm="${uri}">${transformParameters(uri, request)}</ds:Transform>`,
  );
  const references = uris.map(
    (uri) => `<ds:Reference URI="${uri}">${steps.length > 0 ? `<ds:Transforms>${steps.join('')}</ds:Transforms>` : ''}
      <ds:DigestMethod Algorithm="${digest}"/><ds:DigestValue/>
    </ds:Reference>`,
  );
  const length = hmacBits ? `<ds:HMACOutputLength>${hmacBits}</ds:HMACOutputLength>` : '';
  const template = `<ds:Signature xmlns:ds="${DSIG}">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="${canonicalization}"/>
    <ds:SignatureMethod Algorithm="${algorithm}">${length}</ds:SignatureMethod>
    ${references.join('')}
  </ds:SignedInfo>
  <ds:SignatureValue/>${keyInfo === 'none' ? '' : `<ds:KeyInfo>${KEY_INFO[keyInfo]}</ds:KeyInfo>`}${object}
</ds:Signature>`;
  return prefix === '' ? template.replace(/(?<=<\/?)ds:|(?<=xmlns):ds/g, '') : template;
}

/** The Signature's parent must have an end tag and no descendant of its own name. */
function documentTemplate(xml, request) {
  const { form, parent } = request;
  if (form === 'detached') return signatureTemplate(request);
  if (form === 'enveloping') {
    return signatureTemplate(
      request,
      `<ds:Object Id="object">${xml.replace(/^\ufeff?(<\?xml .*?\?>)?/, '')}</ds:Object>`,
    );
  }
  const start = parent && new RegExp(`<([^\\s<>]+)[^<>]*=["']${parent}["']`).exec(xml);
  const end = start ? xml.indexOf(`</${start[1]}>`, start.index) : xml.lastIndexOf('</');
  return xml.slice(0, end) + signatureTemplate(request) + xml.slice(end);
}

/** xmlsec1 knows an ID attribute only for the elements that it is told about. */
function idFlags(xml) {
  const found = [...xml.matchAll(/<(?:[^\s<>:]+:)?([^\s<>]+)[^<>]*\s(?:wsu:)?(Id|ID|id)=/g)];
  return [...new Set(found.map(([, element, name]) => `--id-attr:${name} ${element}`))].flatMap((flag) =>
    flag.split(' '),
  );
}

function start() {
  const folder = mkdtempSync(join(tmpdir(), 'xmlseal-'));
  // Reading the system's CA certificates would take most of each run.
  const env = { ...process.env, SSL_CERT_FILE: devNull, SSL_CERT_DIR: folder };
  const file = (name, content) => (writeFileSync(join(folder, name), content), name);

  function keyFlags(op, { secret, privateKey, publicKey, certificate, useKeyInfo }) {
    if (secret) return ['--hmackey', file('secret', secret)];
    if (useKeyInfo) return ['--trusted-pem', file('cert.pem', certificate)];
    if (op === 'verify') return ['--enabled-key-data', 'key-name', '--pubkey-pem', file('public.pem', publicKey)];
    const files = [file('key.pem', privateKey), ...(certificate ? [file('cert.pem', certificate)] : [])];
    return ['--privkey-pem:test key', files.join(',')];
  }

  function run(args) {
    const { error, status, stdout, stderr } = spawnSync('xmlsec1', args, { cwd: folder, env });
    if (status !== 0) throw error ?? new Refusal(String(stderr));
    return stdout;
  }

  function call(op, request) {
    if (op === 'encrypt' || op === 'decrypt') return run(encryptionArguments(op, request, file));
    const { text, encode } = decode(request.xml);
    const xml = op === 'sign' ? documentTemplate(text, request) : text;
    const data = op === 'sign' && request.form === 'detached' ? request.xml : request.data;
    const args = [
      `--${op}`,
      ...keyFlags(op, request),
      ...idFlags(xml),
      // It counts a relative URI as remote. The map answers it, so nothing is fetched.
      ...['--enabled-reference-uris', data ? 'empty,same-doc,remote' : 'empty,same-doc'],
      ...(data ? [`--url-map:${request.uris[0]}`, file('data', data)] : []),
      ...['--node-xpath', `(//*[local-name()='Signature'])[${request.signature + 1}]`],
      file('input.xml', encode(xml)),
    ];
    const stdout = run(args);
    if (/<(DEREncodedKeyValue|X509Digest) [^>]*\/>/.test(stdout) && op === 'sign')
      throw new Refusal('It left KeyInfo unfilled.');
    return stdout;
  }

  return { call, close: () => rmSync(folder, { recursive: true, force: true }) };
}

module.exports = { start };
