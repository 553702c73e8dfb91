import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { openDocument } from '../../../lib/dsig/context';
import { parse } from '../../../lib/xml/parser/parse';
import { resolveLimits } from '../../../lib/limits';
import { decrypt, encrypt } from '../../../lib/xmlenc';
import { outlineEncryption } from '../../../lib/xmlenc/outline';
import { testKey } from '../../interop/test-keys.cjs';
import {
  encryptedData,
  encryptedKey,
  GCM,
  gcm,
  KEY,
  KEY_WRAP,
  keyWrap,
  pbkdf2Key,
  sealed,
  XMLENC,
} from '../../xmlenc/handmade.mjs';
import { limits, outcome, textOf } from '../support';

/** The published keys, so that a finding can be replayed. */
const keys = ['rsa', 'p256'].map((name) => createPrivateKey(testKey(name).privateKey));
const RECEIVER = {
  ...{ keys, secretKey: KEY, password: 'p', allowCbc: true, allowLegacy: true, allowDtd: true },
  limits: { ...limits, maxKdfIterations: 1000 },
};
const XML = '<r xmlns:p="urn:p"><p:a b="1">text<c/></p:a></r>';
const strictly = (xml) => parse(xml, { limits: resolveLimits(undefined), allowDtd: true });

function seeds() {
  const [rsa, ec] = keys.map((key) => createPublicKey(key));
  const senders = [
    { recipients: [testKey('rsa').certificate, ec], secretKey: KEY, part: 'content' },
    { recipients: [rsa], oaep: { hash: 'sha256', mgfHash: 'sha1', label: KEY }, algorithm: 'chacha20poly1305' },
    { recipients: [rsa], keyAlgorithm: 'rsa-1_5', algorithm: 'tripledes-cbc' },
    { secretKey: KEY, keyAlgorithm: 'kw-camellia128', algorithm: 'chacha20' },
  ];
  const after = '<ReferenceList><DataReference URI="#d"/></ReferenceList><CarriedKeyName>n</CarriedKeyName>';
  const key = encryptedKey(KEY_WRAP, keyWrap(KEY), { attributes: 'Id="k"', after });
  const base64 =
    '<Transform xmlns="http://www.w3.org/2000/09/xmldsig#" Algorithm="http://www.w3.org/2000/09/xmldsig#base64"/>';
  const reference = `<CipherReference URI="#v"><Transforms>${base64}</Transforms></CipherReference>`;
  return Promise.all([
    ...senders.map((options) => encrypt(XML, { ...options, target: '/r/*' })),
    `<r>${sealed(sealed('<a/>'), { attributes: 'Id="d"', key: '<RetrievalMethod URI="#k"/><KeyName>n</KeyName>' })}${key}</r>`,
    `<r>${encryptedData(GCM, reference)}<v Id="v">${gcm('<a/>').toString('base64')}</v></r>`,
    sealed('<a/>', { key: pbkdf2Key(2) }),
  ]);
}

/** The syntax of XML Encryption: any input gives plaintext or a refusal, and any document an outline. */
export const encryption = {
  corpus: 'xmlenc',
  seeds,
  words: [XMLENC, 'EncryptedKey', 'CipherReference', 'KeySize', 'AgreementMethod', 'DerivedKey', 'Type="', 'URI="#'],
  async run(bytes) {
    const { value, refusal } = await outcome(() => decrypt(bytes, RECEIVER));
    if (value) value.text();
    else if (refusal.code === 'ERR_DECRYPTION_FAILED') assert.ok(!('cause' in refusal));
    await outcome(() => outlineEncryption(openDocument(bytes, RECEIVER)));
  },
};

/** Any plaintext, which a change to a ciphertext would never reach: what is accepted stays within its parent. */
export const plaintext = {
  seeds: () => ['<p:a b="1">text<!--c--><![CDATA[x]]><?pi?></p:a>tail', '\ufeff<?xml version="1.0"?><a/>', '</s><s>'],
  words: ['</s>', '</_>', '<_>', '<!--', '-->', '<![CDATA[', ']]>', '<!DOCTYPE a>', '<?xml version="1.0"?>'],
  async run(bytes) {
    const xml = `<r xmlns:p="urn:p"><s>${sealed(bytes, { type: 'Content' })}</s><!-- --><t/></r>`;
    const { value, refusal } = await outcome(() => decrypt(xml, RECEIVER));
    if (refusal) return assert.equal(refusal.code, 'ERR_DECRYPTION_FAILED');
    const tree = strictly(value.bytes);
    assert.deepEqual(
      tree.children(tree.root).map((child) => tree.name(child)),
      ['s', 't'],
    );
    const again = await decrypt(await encrypt(value.bytes, { secretKey: KEY }), RECEIVER);
    assert.equal(textOf(again.bytes), textOf(value.bytes));
  },
};
