// A large document in memory lets the event loop run, and gives the same result as in one go.

import { canonicalize, createSigner, sign, verify } from '../../lib';
import { TURN_BYTES } from '../../lib/runtime/turns';
import { awkwardDocument } from '../support/documents';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';

const { privateKey, publicKey } = keyPair('ed25519');
const options = { keys: [publicKey], allowDtd: true };
const bodies = Array.from({ length: 50 }, (_, seed) => awkwardDocument(seed).replace(/^<\?xml [^>]*>/, '')).join('');
const filled = (item) => item.repeat(Math.ceil((3 * TURN_BYTES) / item.length));
let signer, signed;
beforeAll(async () => {
  signer = await createSigner(privateKey);
  signed = await sign(`<r>${filled(bodies)}</r>`, { signer });
});

/** How often the event loop turned during `work`. */
async function turnsOf(work) {
  let [turns, isDone] = [0, false];
  const count = () => isDone || (turns++, setImmediate(count));
  setImmediate(count);
  await work().finally(() => (isDone = true));
  return turns;
}

test('a large document takes turns, and a small one none', async () => {
  expect(await turnsOf(() => verify(Buffer.from(signed), options))).toBeGreaterThan(3);
  const small = await sign(`<r>${bodies}</r>`, { signer });
  expect(await turnsOf(() => verify(small, options))).toBe(0);
});

test.each([
  ['awkward markup', () => `<r>${filled(bodies)}</r>`],
  ['surrogate pairs at even offsets', () => `<r>a${filled('😀')}</r>`],
  ['surrogate pairs at odd offsets', () => `\ufeff<r>${filled('😀')}</r>`],
  ['entities', () => `<!DOCTYPE r [<!ENTITY e "<b>x</b>">]><r>${filled(`<a>&e;${'y'.repeat(99)}</a>`)}</r>`],
])('%s give the bytes that canonicalize gives in one go', async (_, make) => {
  const xml = make();
  const { content } = await verify(await sign(xml, { signer, allowDtd: true }), options);
  expect(Buffer.from(content.bytes).equals(canonicalize(xml, { allowDtd: true }))).toBe(true);
});

test.each([
  ['a wrong end tag', '</x>'],
  ['half of a surrogate pair', '\ud83d'],
])('%s late in a document has its place', async (_, fault) => {
  const xml = `<r>${filled('<a>å</a>')}\n${fault}</r>`;
  expect(await refusal(verify(xml, options))).toMatchObject({ code: 'ERR_XML_MALFORMED', line: 2, column: 1 });
});

test('changing the buffer between turns has no effect', async () => {
  const bytes = Buffer.from(signed);
  const verifying = verify(bytes, options);
  bytes.fill(0);
  expect((await verifying).content.coversDocument).toBe(true);
});

test('a signal stops it', async () => {
  const stop = new AbortController();
  setImmediate(() => stop.abort());
  expect((await refusal(verify(Buffer.from(signed), { ...options, signal: stop.signal }))).code).toBe('ERR_ABORTED');
});
