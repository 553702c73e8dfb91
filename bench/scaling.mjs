// Ten times the input should take about ten times as long, whichever way it grows.
import { readFileSync } from 'node:fs';
import { sign, verify } from 'xmlseal';
import { CERT, figure, interleaved, median, printTable, signer } from './support.mjs';
import { meanTime } from './timing.mjs';
import { workload } from './workloads.mjs';

const each = (count, make) => Array.from({ length: count }, (_, index) => make((index * 7919) % count));
const many = (count, make) => each(count, make).join('');

/** By name: the smaller size, and the document and signing options for a size. The larger is near a default limit. */
const SHAPES = {
  'size, MB': [2, (n) => [[...workload(`ledger ${n}`)].join('')]],
  depth: [50, (n) => [`<r>${many(100, () => '<e b="1" a="2">'.repeat(n) + '</e>'.repeat(n))}</r>`]],
  attributes: [400, (n) => [`<r>${many(20, () => `<e${many(n, (i) => ` a${1e4 + i}="v"`)}/>`)}</r>`]],
  namespaces: [
    400,
    (n) => [
      `<r>${many(20, () => `<e${many(n, (i) => ` xmlns:p${1e4 + i}="urn:${1e4 + i}" p${1e4 + i}:a=""`)}/>`)}</r>`,
    ],
  ],
  references: [
    100,
    (n) => [`<r>${many(n, (i) => `<e Id="i${i}">text</e>`)}</r>`, { references: each(n, (i) => ({ uri: `#i${i}` })) }],
  ],
};

export async function benchScaling() {
  const options = { keys: [readFileSync(CERT, 'utf8')], allowPartial: true };
  const rows = [];
  for (const [name, [size, make]] of Object.entries(SHAPES)) {
    const documents = await Promise.all(
      [make(size), make(size * 10)].map(([xml, extra]) => sign(Buffer.from(xml), { signer, ...extra })),
    );
    const [small, large] = (
      await interleaved(
        9,
        documents.map((xml) => () => meanTime(150, () => verify(xml, options))),
      )
    ).map(median);
    rows.push([`${name}: ${size} to ${size * 10}`, figure(small), figure(large), figure(large / small)]);
  }
  printTable('verify ten times the input', ['', 'ms', 'ms at ten times', 'ratio'], rows);
}
