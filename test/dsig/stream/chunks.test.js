// Streaming must agree with memory wherever the chunks happen to end.

import iconv from 'iconv-lite';
import { createSigner, sign, verify } from '../../../lib';
import { signStreamed } from '../../../lib/dsig/stream/sign';
import { openStreamed, verifyStreamed } from '../../../lib/dsig/stream/verify';
import { awkwardDocument, damaged, seeded } from '../../support/documents';
import { keyPair } from '../../support/keys';
import { effort, IS_QUICK_RUN } from '../../support/needs';
import { refusal } from '../../support/run';

const { privateKey, publicKey } = keyPair('ed25519');
const options = { keys: [publicKey], allowPartial: true };
const METHODS = ['exc-c14n', 'c14n', 'c14n11', 'exc-c14n-with-comments', 'c14n-with-comments'];
const seeds = (count) => Array.from({ length: effort(count) }, (_, seed) => seed);
let signer;
beforeAll(async () => void (signer = await createSigner(privateKey)));

/** Reuses its buffer, as a file does. `versions` are what the first and later readings see. */
function chunked(versions, seed) {
  const { below } = seeded(seed);
  const most = (IS_QUICK_RUN ? [7, 64, 1000, 16, 200] : [1, 2, 7, 64, 1000])[seed % 5];
  async function* chunks() {
    const bytes = versions.length > 1 ? versions.shift() : versions[0];
    const buffer = Buffer.alloc(most);
    for (let pos = 0, length; pos < bytes.length; pos += length) {
      length = buffer.fill(0x3c) && Buffer.from(bytes.subarray(pos, pos + 1 + below(most))).copy(buffer);
      yield buffer.subarray(0, length);
    }
  }
  return { name: 'the source', size: versions[0].length, chunks };
}

async function collected(work) {
  const parts = [];
  const result = await work(async (bytes) => void parts.push(Buffer.from(bytes)));
  return { result, text: Buffer.concat(parts).toString('latin1') };
}

const failure = ({ name, code, message }) => ({ name, code, message });
const details = ({ signatures }) =>
  signatures.map(({ index, references }) => [
    index,
    references.map(({ uri, coversDocument }) => [uri, coversDocument]),
  ]);

async function expectSameVerdict(bytes, seed, extra) {
  const all = { ...options, ...extra };
  const inMemory = await verify(bytes, all).then(
    (result) => ({ details: details(result), text: Buffer.from(result.content.bytes).toString('latin1') }),
    failure,
  );
  const streamed = await collected(async (write) =>
    verifyStreamed(await openStreamed(chunked([bytes], seed), new Map(), all), all, write),
  ).then(({ result, text }) => ({ details: details(result), text }), failure);
  expect({ seed, ...streamed }).toEqual({ seed, ...inMemory });
  return inMemory;
}

async function expectSameSignature(bytes, seed, extra) {
  const signed = Buffer.from(await sign(bytes, { signer, ...extra }));
  const { text } = await collected((write) => signStreamed(chunked([bytes], seed), { signer, ...extra }, write));
  expect({ seed, text }).toEqual({ seed, text: signed.toString('latin1') });
  return signed;
}

/** A document with an awkward element that has an ID, among others. */
function nested(seed) {
  const body = (offset) => awkwardDocument(seed + offset, { size: 6 }).replace(/^<\?xml [^>]*>/, '');
  return `<r xmlns:p="urn:r" xml:lang="fr" ID="root">${body(1)}<m xml:base="x/" xmlns="urn:m"><t p:a="1" Id="t">${body(2)}<e Id="e"/></t></m>${body(3)}</r>`;
}

describe.each([
  ['UTF-8', (xml) => Buffer.from(xml)],
  ['UTF-8 with a BOM', (xml) => Buffer.from(`\ufeff${xml}`)],
  ['UTF-16LE', (xml) => iconv.encode(xml, 'utf16le', { addBOM: true })],
  ['UTF-16BE', (xml) => iconv.encode(xml, 'utf16be', { addBOM: true })],
  [
    'GB18030',
    (xml) =>
      iconv.encode(`<?xml version="1.0" encoding="GB18030"?>${xml.replace(/^<\?xml [^>]*>|\ufffd/g, '')}`, 'gb18030'),
  ],
])('in %s', (_, encode) => {
  test('a whole document is signed and verified as in memory', async () => {
    for (const seed of seeds(50)) {
      const { pick } = seeded(seed);
      const extra = {
        canonicalization: pick(METHODS),
        placement: { position: pick(['first-child', 'last-child']) },
        cosign: seed % 7 === 0,
      };
      const signed = await expectSameSignature(encode(awkwardDocument(seed, { size: 12 })), seed, extra);
      expect(await expectSameVerdict(signed, seed)).toHaveProperty('text');
    }
  });

  test('elements by ID are signed, signed over and replaced as in memory', async () => {
    for (const seed of seeds(25)) {
      const { pick } = seeded(seed);
      const placement = {
        target: pick(['#t', '#e']),
        position: pick(['first-child', 'last-child', 'before', 'after']),
      };
      const inner = {
        canonicalization: pick(METHODS),
        placement,
        objects: [{ id: 'o', text: 'é' }],
        references: [{ uri: pick(['#t', "#xpointer(id('t'))"]) }, { uri: '#e' }, { uri: '#o' }],
      };
      const once = await expectSameSignature(encode(nested(seed)), seed, inner);
      const twice = await expectSameSignature(once, seed, { references: [{ uri: pick(['', '#root']) }] });
      const again = await expectSameSignature(twice, seed, {
        replace: true,
        placement: { position: pick(['first-child', 'last-child']) },
      });
      for (const signed of [once, twice, again]) expect(await expectSameVerdict(signed, seed)).toHaveProperty('text');
      await expectSameVerdict(twice, seed, { signature: 0, allowPartial: false });
    }
  });
});

test('a damaged document gets the same verdict, in the same words', async () => {
  for (const seed of seeds(600)) {
    const signed = await sign(awkwardDocument(seed, { size: 10 }), { signer });
    await expectSameVerdict(Buffer.from(damaged(signed, seed)), seed);
  }
});

test.each([
  ['a second element with the ID', (xml) => xml.replace('</r>', '\n<x id=" t "/></r>'), 'ERR_DUPLICATE_ID'],
  ['no element with the ID', (xml) => xml.replace('Id="t"', ''), 'ERR_REFERENCE_UNRESOLVED'],
  ['an internal subset', (xml) => `<!DOCTYPE r [ <!ENTITY a "b"> ]>${xml}`, 'ERR_DTD_REFUSED'],
  ['a DOCTYPE with empty brackets', (xml) => `<!DOCTYPE r SYSTEM "a>b" [ ] >${xml}`, undefined],
])('%s gets the same verdict', async (_, change, code) => {
  const signed = await sign(nested(1), { signer, references: [{ uri: '#t' }] });
  for (const seed of seeds(5)) expect((await expectSameVerdict(Buffer.from(change(signed)), seed)).code).toBe(code);
});

test('a source that changes between readings is refused', async () => {
  // The Signature is not among the first chunks, so there are two readings.
  const signed = Buffer.from(await sign(`<a>${'<b/>'.repeat(100)}</a>`, { signer }));
  const changed = Buffer.from(`${signed} `);
  const verifying = async () =>
    verifyStreamed(await openStreamed(chunked([signed, changed], 3), new Map(), options), options);
  expect((await refusal(verifying)).message).toMatch(/changed while it was being read/);
  const versions = ['<a>1</a>', '<a>1</a>', '<a>2</a>'].map((xml) => Buffer.from(xml));
  expect((await refusal(collected((write) => signStreamed(chunked(versions, 3), { signer }, write)))).code).toBe(
    'ERR_FILE',
  );
});
