// A document is read once if its Signature can be guessed, and no guess can change the verdict.

import { createSigner, sign } from '../../../lib';
import { openStreamed, verifyStreamed } from '../../../lib/dsig/stream/verify';
import { inMemory, streamed } from '../../rules/every-way';
import { awkwardDocument, seeded } from '../../support/documents';
import { keyPair } from '../../support/keys';
import { effort } from '../../support/needs';

const { privateKey, publicKey } = keyPair('ed25519');
const options = { keys: [publicKey], allowPartial: true };
const SIGNATURE = /<ds:Signature .*?<\/ds:Signature>/s;
const CHUNK = 1500;
let signer;
beforeAll(async () => void (signer = await createSigner(privateKey)));

const body = (seed) => awkwardDocument(seed, { size: 6 }).replace(/^<\?xml [^>]*>/, '');
const documentOf = (seed) => `<r xmlns:p="urn:p" ID="r"><t Id="t">${body(seed)}</t>${'<e>filler</e>'.repeat(300)}</r>`;

/** A file with the content that `contentAt(reading, offset)` gives at each moment. */
function fileOf(contentAt, tail = contentAt(1, 0)) {
  const source = { name: 'the file', size: Buffer.byteLength(contentAt(1, 0)), readings: 0 };
  source.tail = async () => Buffer.from(tail).subarray(-3000);
  source.chunks = async function* () {
    const reading = ++source.readings;
    for (
      let start = 0, chunk;
      (chunk = Buffer.from(contentAt(reading, start)).subarray(start, start + CHUNK)).length > 0;
      start += CHUNK
    )
      yield chunk;
  };
  return source;
}

async function readingsOf(xml, extra) {
  const [source, all] = [fileOf(() => xml), { ...options, ...extra }];
  await verifyStreamed(await openStreamed(source, new Map(), all), all);
  return source.readings;
}

test.each([
  ['last', {}, 1],
  ['first', { placement: { position: 'first-child' } }, 1],
  ['last, with inclusive C14N', { canonicalization: 'c14n' }, 1],
  ['last, over IDs', { references: [{ uri: '#t' }, { uri: '#r' }] }, 1],
  ['far from both ends', { placement: { target: '/r/e[290]', position: 'after' } }, 2],
])('a Signature that stands %s takes this many readings', async (_, how, readings) => {
  const xml = documentOf(1).replace('</r>', `${'<f>filler</f>'.repeat(300)}$&`);
  expect(await readingsOf(await sign(xml, { signer, ...how }))).toBe(readings);
});

test('cosigned signatures take one reading', async () => {
  const once = await sign(documentOf(1), { signer, cosign: true });
  expect(await readingsOf(await sign(once, { signer, cosign: true, digest: 'sha512' }))).toBe(1);
});

test.each([
  ['a comment', (lookAlike) => `<!--${lookAlike}</r>-->`],
  ['a CDATA section', (lookAlike) => `<![CDATA[${lookAlike}</r>]]>`],
  ['a processing instruction', (lookAlike) => `<?p ${lookAlike}</r>?>`],
])('a genuine Signature in %s at the tail has no say', async (_, hide) => {
  for (let seed = 0; seed < effort(10); seed++) {
    const xml = documentOf(seed);
    const whole = await sign(xml, { signer });
    const part = await sign(xml, { signer, references: [{ uri: '#t' }], digest: 'sha512' });
    const hidden = (signed) => hide(SIGNATURE.exec(signed)[0]);
    const variants = [
      xml.replace('</r>', `${hidden(whole)}$&`),
      xml + hidden(whole),
      whole + hidden(part),
      part + hidden(whole),
      part.replace('<ds:Signature ', `${hidden(whole)}$&`),
      part.replace('</r>', `${hidden(whole)}$&`).replace('filler', 'forged'),
      whole.replace('filler', 'forged') + hidden(part),
    ];
    for (const variant of variants) {
      for (const allowPartial of [true, false]) {
        const all = { ...options, allowPartial };
        expect(
          await streamed(
            fileOf(() => variant),
            all,
          ),
        ).toEqual(await inMemory(variant, all));
      }
    }
  }
});

test("a tail that is not the document's own changes nothing", async () => {
  const xml = documentOf(2);
  const signed = [
    await sign(xml, { signer }),
    await sign(xml, { signer, references: [{ uri: '#t' }] }),
    await sign(xml, { signer, canonicalization: 'c14n' }),
  ];
  for (const document of [xml, ...signed, signed[0].replace('filler', 'forged')]) {
    for (const tail of signed)
      expect(
        await streamed(
          fileOf(() => document, tail),
          options,
        ),
      ).toEqual(await inMemory(document, options));
  }
});

test('a file that changes while it is read is refused, or yields what was signed', async () => {
  const outcomes = new Set();
  for (let seed = 0; seed < effort(200); seed++) {
    const { below } = seeded(seed);
    const placement = [{}, { position: 'first-child' }, { target: '/r/e[20]', position: 'after' }][seed % 3];
    const genuine = await sign(documentOf(seed), { signer, placement });
    const other =
      seed % 2
        ? genuine.replaceAll('filler', 'forged')
        : await sign(documentOf(seed).replaceAll('filler', 'second'), { signer, placement });
    const [changesIn, changesAt, order] = [
      1 + below(3),
      below(genuine.length),
      below(2) ? [genuine, other] : [other, genuine],
    ];
    const file = fileOf(
      (reading, offset) => order[Number(reading > changesIn || (reading === changesIn && offset >= changesAt))],
    );
    const result = await streamed(file, options);
    outcomes.add(typeof result);
    if (typeof result === 'string') expect(result).toMatch(/^ERR_(FILE|DIGEST_MISMATCH|SIGNATURE_MISMATCH)$/);
    else expect([await inMemory(genuine, options), await inMemory(other, options)]).toContainEqual(result);
  }
  expect([...outcomes].sort()).toEqual(['object', 'string']);
});
