// Signs with a non-extractable key, and verifies and explains a pasted document. With a bundler, import from 'xmlseal'.
import { createSigner, explain, sign, verify, XmlSealError } from '../../dist/web/index.js';

const ALGORITHMS = {
  'ECDSA P-256': { name: 'ECDSA', namedCurve: 'P-256' },
  'RSA 2048': {
    name: 'RSASSA-PKCS1-v1_5',
    hash: 'SHA-256',
    modulusLength: 2048,
    publicExponent: Uint8Array.of(1, 0, 1),
  },
  Ed25519: { name: 'Ed25519' },
};

const byId = (id) => document.getElementById(id);

/** Text from a document is only ever set as textContent, so none of it can become markup. */
const element = (name, text) => Object.assign(document.createElement(name), { textContent: text });

const keyPairs = new Map();

async function keyPair(name) {
  const extractable = false;
  if (!keyPairs.has(name)) {
    keyPairs.set(name, await crypto.subtle.generateKey(ALGORITHMS[name], extractable, ['sign', 'verify']));
  }
  return keyPairs.get(name);
}

async function publicPem(publicKey) {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.exportKey('spki', publicKey))));
  return ['-----BEGIN PUBLIC KEY-----', ...base64.match(/.{1,64}/g), '-----END PUBLIC KEY-----'].join('\n');
}

async function signDocument() {
  const { privateKey, publicKey } = await keyPair(byId('algorithm').value);
  const signer = await createSigner(privateKey);
  const [signed, pem] = await Promise.all([sign(byId('unsigned').value, { signer }), publicPem(publicKey)]);
  byId('signed').value = signed;
  byId('key').value = pem;
  clearVerdict();
  const advice = `Signed with ${signer.algorithm}. Verify it, then change or indent it and verify again.`;
  return { isGood: true, title: 'Signed', details: [element('p', advice)] };
}

async function verifyDocument() {
  const xml = byId('signed').value;
  const key = byId('key').value.trim();
  const options = {
    keys: key ? [key] : undefined,
    allowPartial: byId('allowPartial').checked,
    allowLegacy: byId('allowLegacy').checked,
  };
  try {
    const { content } = await verify(xml, options);
    const covered = content.coversDocument
      ? 'This is what was signed:'
      : 'Only part of the document is signed. This is:';
    return { isGood: true, title: 'Valid', details: [element('p', covered), element('pre', content.text())] };
  } catch (error) {
    if (!(error instanceof XmlSealError)) throw error;
    const { causes } = await explain(xml, options);
    const details = causes.flatMap(({ cause, message }) => [element('h4', cause), element('p', message)]);
    return { isGood: false, title: 'Not valid', details };
  }
}

let latest;

/** A verdict must not stay beside, or arrive for, input that it was not about. */
function clearVerdict() {
  latest = undefined;
  byId('verdict').replaceChildren();
}

const failure = (error) => ({ isGood: false, title: 'Failed', details: [element('p', error.message)] });

function show(id, { isGood, title, details }) {
  byId(id).className = isGood ? 'good' : 'bad';
  byId(id).replaceChildren(element('h3', title), ...details);
}

byId('sign').addEventListener('click', async () => {
  byId('signing').replaceChildren();
  show('signing', await signDocument().catch(failure));
});

byId('verify').addEventListener('click', async () => {
  clearVerdict();
  const attempt = (latest = verifyDocument().catch(failure));
  const result = await attempt;
  if (attempt === latest) show('verdict', result);
});

for (const id of ['signed', 'key', 'allowPartial', 'allowLegacy']) byId(id).addEventListener('input', clearVerdict);
