// How long the event loop waits while `verify` checks a large document in memory.
import { readFileSync } from 'node:fs';
import { sign, verify } from 'xmlseal';
import { CERT, figure, median, printTable, signer, unsignedFile } from './support.mjs';

async function timeWithStall(work) {
  const start = performance.now();
  let [last, stall, isDone] = [start, 0, false];
  function tick() {
    const now = performance.now();
    [last, stall] = [now, Math.max(stall, now - last)];
    if (!isDone) setImmediate(tick);
  }
  setImmediate(tick);
  await work();
  isDone = true;
  tick();
  return { total: last - start, stall };
}

export async function benchStall() {
  const keys = [readFileSync(CERT)];
  const rows = [];
  for (const name of ['metadata 100', 'ledger 100']) {
    const bytes = Buffer.from(await sign(readFileSync(unsignedFile(name)), { signer }));
    for (const [form, input] of [
      ['bytes', bytes],
      ['a string', String(bytes)],
    ]) {
      const runs = [];
      for (let round = 0; round < 5; round++) runs.push(await timeWithStall(() => verify(input, { keys })));
      const figures = [({ total }) => total, ({ stall }) => stall, ({ total, stall }) => stall / total];
      rows.push([`${name} as ${form}`, ...figures.map((of) => figure(median(runs.map(of))))]);
    }
  }
  printTable('verify in memory, and the event loop', ['', 'call ms', 'longest stall ms', 'share of the call'], rows);
}
