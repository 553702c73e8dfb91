// Other implementations of XML Signature, behind one interface.
//
//   const peer = await startPeer('dotnet');
//   const signed = await peer.sign('<a/>', { key: 'p256' });      // a Buffer; see ../recipe.cjs
//   await peer.verify(signed, { key: 'p256' });                   // true or false
//   await peer.close();
//
// `verify` also takes `signature` (an index), `data` (the content of external references) and `useKeyInfo`. `check` is
// the same, but rejects with the peer's own reason. `request` sends fields as they are, which is how ../encryption.test.js
// asks for XML Encryption.
const { complete } = require('../recipe.cjs');
const { buildDotnet, buildJava, buildSantuario } = require('./build.cjs');
const { startProcess } = require('./process.cjs');
const { Refusal } = require('./refusal.cjs');
const { uriOf } = require('./uris.cjs');

const STARTERS = {
  dotnet: async () => startProcess(await buildDotnet()),
  java: async () => startProcess(await buildJava()),
  santuario: async () => startProcess(await buildSantuario()),
  'xml-encryption': () => require('./xml-encryption.cjs').start(),
  xmlsec1: () => require('./xmlsec1.cjs').start(),
  'xml-crypto': () => require('./xml-crypto.cjs').start(),
};

function requestFor(xml, recipe) {
  const { algorithm, digest, canonicalization, transforms, ...rest } = complete(recipe);
  return {
    ...rest,
    xml: Buffer.from(xml),
    algorithm: uriOf(algorithm),
    digest: uriOf(digest),
    canonicalization: uriOf(canonicalization),
    transforms: transforms.map(uriOf),
  };
}

async function startPeer(name) {
  const peer = await STARTERS[name]();
  const call = async (op, xml, recipe) => peer.call(op, requestFor(xml, recipe));
  const check = async (xml, recipe) => void (await call('verify', xml, recipe));
  const refused = (error) => (error instanceof Refusal ? false : Promise.reject(error));
  return {
    call,
    request: async (op, fields) => peer.call(op, fields),
    check,
    sign: (xml, recipe) => call('sign', xml, recipe),
    verify: (xml, recipe) => check(xml, recipe).then(() => true, refused),
    close: async () => void (await peer.close?.()),
  };
}

/** For a jest suite: a peer that starts before its tests and ends after them. */
function usePeer(name) {
  const peer = {};
  beforeAll(async () => void Object.assign(peer, await startPeer(name)));
  afterAll(() => peer.close?.());
  return peer;
}

module.exports = { Refusal, startPeer, usePeer };
