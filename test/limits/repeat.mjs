// node --expose-gc repeat.mjs: prints the memory in use after 20,000 and after 100,000 verifications, as JSON.
import { generateKeyPairSync } from 'node:crypto';
import { enveloped } from '../rules/handmade.mjs';
import { attempt } from './attempt.mjs';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const pem = publicKey.export({ type: 'spki', format: 'pem' });
const withRsa = enveloped('<a>tea</a>', { algorithm: 'rsa-sha256', key: privateKey });
/** Nothing of it repeats, so a cache of names, namespaces or secrets would grow. */
const fresh = (i, key) => enveloped(`<p${i}:e${i} xmlns:p${i}="urn:${i}" Id="i${i}">tea</p${i}:e${i}>`, { key });

function shapeOf(i) {
  const kind = i % 10;
  if (kind === 0) return { xml: fresh(i).replace('tea', 'gin') };
  if (kind === 1) return { xml: fresh(i).slice(0, -1) };
  if (kind === 2) return { xml: fresh(i, 'another secret') };
  if (kind < 6) return { xml: Buffer.from(withRsa), options: { keys: [pem] } };
  return { xml: fresh(i, `secret ${i}`), options: { hmacKey: `secret ${i}` } };
}

const outcomes = {};
async function memoryAfter(start, end) {
  for (let i = start; i < end; i++) {
    const { outcome } = await attempt(shapeOf(i));
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  }
  // Buffers are freed a turn after they are collected.
  for (let round = 0; round < 3; round++) await new Promise((resolve) => setImmediate(resolve, globalThis.gc()));
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

const early = await memoryAfter(0, 20_000);
const late = await memoryAfter(20_000, 100_000);
console.log(JSON.stringify({ outcomes, early, late }));
