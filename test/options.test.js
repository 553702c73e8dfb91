// A check that the caller asked for is never dropped because its option is misspelt or in the wrong place.
import {
  canonicalize,
  completeSignature,
  createRemoteSigner,
  createSigner,
  explain,
  prepareSignature,
  sign,
  verify,
} from '../lib';
import { readSignedFile, signFile, unsignFile, verifyFile } from '../lib/file';
import * as saml from '../lib/profiles/saml';
import { SignedObject } from '../lib/profiles/signed-object';
import { certificateFor } from './support/certificates';
import { keyPair } from './support/keys';
import { refusal, scratchFolder } from './support/run';

const { privateKey } = keyPair('P-256');
const { write } = scratchFolder();
let certificate, signer, signed, keys, file, object;
beforeAll(async () => {
  certificate = await certificateFor(privateKey);
  keys = [certificate];
  signer = await createSigner(privateKey, { certificate });
  signed = await sign('<a Id="a"/>', { signer });
  file = write('signed.xml', signed);
  object = await SignedObject.sign(1, signer);
});

const CALLS = {
  verify: (options) => verify(signed, { keys, ...options }),
  'verify with trust': (options) => verify(signed, { trust: certificate, ...options }),
  explain: (options) => explain(signed, { keys, ...options }),
  verifyFile: (options) => verifyFile(file, { keys, ...options }),
  readSignedFile: (options) => readSignedFile(file, { keys, ...options }),
  getObject: (options) => object.getObject({ keys, ...options }),
  verifyChain: (options) => object.verifyChain([{ keys, ...options }]),
  sign: (options) => sign('<a Id="a"/>', { signer, ...options }),
  signFile: (options) => signFile(write('a.xml', '<a/>'), { signer, ...options }),
  unsignFile: (options) => unsignFile(write('b.xml', signed), options),
  'SignedObject.sign': (options) => SignedObject.sign(1, signer, options),
  'SignedObject.parse': (options) => SignedObject.parse(String(object), options),
  createSigner: (options) => createSigner(privateKey, options),
  createRemoteSigner: (options) => createRemoteSigner({ certificate, sign: () => {}, ...options }),
  prepareSignature: (options) => prepareSignature('<a/>', { certificate, ...options }),
  completeSignature: (options) => completeSignature('', new Uint8Array(1), options),
  canonicalize: (options) => canonicalize('<a/>', options),
  ...Object.fromEntries(
    Object.keys(saml).map((name) => [name, (options) => saml[name]('<a/>', { keys, signer, ...options })]),
  ),
};

test.each([
  ['verify with trust', { subject: 'CN=other' }, 'trust.subject'],
  ['verify with trust', { crls: [] }, 'trust.crls'],
  ['verify with trust', { crl: 'x' }, 'trust.crls'],
  ['verify', { subject: 'CN=other' }, 'trust.subject'],
  ['verify', { algorithm: 'rsa-sha256' }, 'algorithms'],
  ['verify', { checkvalidity: true }, 'checkValidity'],
  ['verify', { check_validity: true }, 'checkValidity'],
  ['verify', { chekValidty: true }, 'checkValidity'],
  ['verify', { msutCover: '#a' }, 'mustCover'],
  ['verify', { verifyManifest: true }, 'verifyManifests'],
  ['verify', { Now: new Date() }, 'now'],
  ['verify', { limit: {} }, 'limits'],
  ['verify', { maxDocumentBytes: 1 }, 'limits.maxDocumentBytes'],
  ['verify', { minsigners: 2 }, 'verifyFile'],
  ['explain', { orginal: '<a/>' }, 'original'],
  ['verifyFile', { minSigner: 2 }, 'minSigners'],
  ['verifyFile', { ouput: 'x' }, 'output'],
  ['readSignedFile', { algorithm: 'rsa-sha256' }, 'algorithms'],
  ['getObject', { minSigners: 2 }, 'verifyFile'],
  ['getObject', { mustCover: '#a' }, 'verify'],
  ['getObject', { content_type: 'a/b' }, 'contentType'],
  ['verifyChain', { purpse: 'x' }, 'purpose'],
  ['verifySamlResponse', { isuer: 'x' }, 'issuer'],
  ['verifySamlResponse', { requiredSigned: 'both' }, 'requireSigned'],
  ['verifySamlAssertion', { isreplay: () => true }, 'isReplay'],
  ['verifySamlMessage', { Issuer: 'x' }, 'issuer'],
  ['verifySamlRedirect', { minSigners: 2 }, 'verifyFile'],
  ['verifySamlMetadata', { subject: 'CN=x' }, 'trust.subject'],
  ['readSigningCertificates', { entityID: 'x' }, 'entityId'],
  ['signSaml', { targte: 'both' }, 'target'],
  ['signSamlRedirect', { RelayState: 'x' }, 'relayState'],
  ['sign', { reference: [{ uri: '#a' }] }, 'references'],
  ['sign', { canonicalisation: 'c14n' }, 'canonicalization'],
  ['sign', { algorithm: 'ecdsa-sha512' }, 'createSigner'],
  ['sign', { position: 'first-child' }, 'placement.position'],
  ['sign', { keyName: 'k' }, 'keyInfo.keyName'],
  ['sign', { keyInfo: { keyname: 'k' } }, 'keyName'],
  ['sign', { placement: { postion: 'first-child' } }, 'position'],
  ['sign', { references: [{ uri: '', transform: [] }] }, 'transforms'],
  ['sign', { references: [{ uri: '', path: '/a' }] }, 'xpath'],
  ['sign', { objects: [{ text: 'a', mimetype: 'a/b' }] }, 'mimeType'],
  ['signFile', { outptu: 'x' }, 'output'],
  ['unsignFile', { signatures: 0 }, 'signature'],
  ['SignedObject.sign', { expire: new Date() }, 'expires'],
  ['SignedObject.parse', { maxDepth: 1 }, 'limits.maxDepth'],
  ['createSigner', { algoritm: 'ecdsa-sha512' }, 'algorithm'],
  ['createSigner', { certificates: [] }, 'certificate'],
  ['createRemoteSigner', { inputs: 'digest' }, 'input'],
  ['prepareSignature', { digets: 'sha512' }, 'digest'],
  ['completeSignature', { fromat: 'der' }, 'format'],
  ['canonicalize', { comment: true }, 'comments'],
])('%s refuses %j, and names %s', async (call, options, meant) => {
  const { code, message } = await refusal(() => CALLS[call](options));
  expect(code).toBe('ERR_INVALID_ARGUMENT');
  expect(message.split('has no option')[1]).toContain(meant);
});

test("one object can hold the options of every call, and a program's own", async () => {
  const shared = {
    ...{ certificate, algorithm: 'ecdsa-sha256', signer, keys, algorithms: ['ecdsa-sha256'], digest: 'sha256' },
    ...{
      audience: 'a',
      recipient: 'b',
      issuer: 'c',
      skip: [],
      logger: console,
      subject: 'user@example.com',
      retries: 3,
    },
  };
  for (const call of ['createSigner', 'sign', 'verify', 'explain', 'verifyFile', 'getObject', 'canonicalize']) {
    await expect((async () => CALLS[call](shared))()).resolves.toBeDefined();
  }
});

test.each([
  ['sign', { path: 'a.xml' }],
  ['sign', { preferences: {}, objectName: 'a' }],
  ['verify', { limit: 10 }],
  ['verify', { detached: false }],
])('%s ignores %j, which has a meaning of its own', async (call, options) => {
  await expect(CALLS[call](options)).resolves.toBeDefined();
});

test.each([[{ checkvalidity: undefined }], [{ allowlegacy: true }], [{ checkValidity: true, checkvalidity: true }]])(
  '%j drops no check, and is ignored',
  async (options) => expect((await CALLS.verify(options)).signatures).toHaveLength(1),
);

test.each([
  ['allowLegacy', async () => verify(await CALLS.sign({ digest: 'sha1' }), { keys })],
  [
    'allowPartial',
    async () => verify(await sign('<a><b Id="b"/></a>', { signer, references: [{ uri: '#b' }] }), { keys }),
  ],
  ['allowDtd', () => verify(`<!DOCTYPE a [<!ENTITY e "e">]>${signed}`, { keys })],
  ['limits.maxDepth', () => CALLS.verify({ limits: { maxDepth: 1 } })],
  ['algorithms', () => CALLS.verify({ algorithms: ['rsa-sha256'] })],
  ['keys', () => verify(signed, {})],
  ['resolve', async () => verify(await sign('a', { signer, form: 'detached', uri: 'a' }), { keys })],
  ['replace', () => sign(signed, { signer })],
  [undefined, () => verify(signed.replace('Id="a"', 'Id="b"'), { keys })],
])('a refusal carries the option that lifts it: %s', async (option, call) => {
  const error = await refusal(call);
  expect([error.name, error.option]).toEqual(['XmlSealError', option]);
});
