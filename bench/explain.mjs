// What a diagnosis costs. An edit is the worst case, since no guess ends the search early.
import { readFileSync } from 'node:fs';
import { explain, verify } from 'xmlseal';
import { CERT, figure, interleaved, median, printTable, signedFile } from './support.mjs';
import { meanTime } from './timing.mjs';

const WORKLOADS = { response: 'Success', 'ledger 10': 'Widgets', 'metadata 10': 'technical' };

export async function benchExplain() {
  const options = { keys: [readFileSync(CERT, 'utf8')] };
  const rows = [];
  for (const [name, word] of Object.entries(WORKLOADS)) {
    const signed = readFileSync(await signedFile(name));
    const changed = Buffer.from(signed.toString().replace(word, word.toUpperCase()));
    const { causes } = await explain(changed, options);
    if (causes[0].cause !== 'content-changed') throw new Error(`${name} was explained as ${causes[0].cause}.`);
    const calls = [() => verify(signed, options), () => explain(changed, options)];
    const [verifying, explaining] = (
      await interleaved(
        5,
        calls.map((call) => () => meanTime(300, call)),
      )
    ).map(median);
    rows.push([name, figure(verifying), figure(explaining), figure(explaining / verifying)]);
  }
  printTable('explain a changed document', ['', 'verify, ms', 'explain, ms', 'ratio'], rows);
}
