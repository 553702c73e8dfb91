// xml-crypto as a peer, in this process and as it comes: with none of our plug-ins.
const { SignedXml } = require('xml-crypto');
const { decode } = require('../encodings.cjs');
const { Refusal } = require('./refusal.cjs');
const { DSIG } = require('./uris.cjs');

// It must get nodes from its own copy of xmldom.
const { DOMParser } = require(require.resolve('@xmldom/xmldom', { paths: [require.resolve('xml-crypto')] }));

const byId = (id) => `//*[@*[local-name()='Id' or local-name()='ID' or local-name()='id']='${id}']`;

function create(options, { secret }) {
  const signed = new SignedXml(options);
  if (secret) signed.enableHMAC();
  return signed;
}

function sign(request) {
  const { form, uris, transforms, digest, prefixList, parent, prefix, keyInfo } = request;
  if (form !== 'enveloped') throw new Error(`It cannot make a signature that is ${form}.`);
  if (keyInfo !== 'certificate' && keyInfo !== 'none') throw new Error(`It cannot write ${keyInfo}.`);
  if (request.hmacBits) throw new Error('It cannot write HMACOutputLength.');
  const signed = create(
    {
      privateKey: request.secret ?? request.privateKey,
      publicCert: keyInfo === 'certificate' ? request.certificate : undefined,
      signatureAlgorithm: request.algorithm,
      canonicalizationAlgorithm: request.canonicalization,
    },
    request,
  );
  for (const uri of uris) {
    signed.addReference({
      xpath: uri === '' ? '/*' : byId(uri.slice(1)),
      isEmptyUri: uri === '',
      transforms,
      digestAlgorithm: digest,
      inclusiveNamespacesPrefixList: prefixList?.split(' '),
    });
  }
  const location = { reference: parent ? byId(parent) : '/*', action: 'append' };
  const { text, encode } = decode(request.xml);
  signed.computeSignature(text, { prefix, location });
  return encode(signed.getSignedXml());
}

function verify(request) {
  const xml = decode(request.xml).text;
  const key = request.useKeyInfo
    ? { getCertFromKeyInfo: SignedXml.getCertFromKeyInfo }
    : { publicCert: request.secret ?? request.publicKey };
  const signed = create(key, request);
  const document = new DOMParser().parseFromString(xml, 'text/xml');
  signed.loadSignature(document.getElementsByTagNameNS(DSIG, 'Signature')[request.signature]);
  if (!signed.checkSignature(xml)) throw new Error('checkSignature returned false.');
}

function call(op, request) {
  try {
    return { sign, verify }[op](request);
  } catch (cause) {
    throw new Refusal(cause.message, { cause });
  }
}

module.exports = { start: () => ({ call }) };
