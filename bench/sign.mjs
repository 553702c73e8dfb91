import { createPrivateKey, sign as bareSign } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { sign, verify } from 'xmlseal';
import { CERT, figure, interleaved, KEY, median, printTable, signer, spread, TURN, unsignedFile } from './support.mjs';
import { meanTime } from './timing.mjs';

const IN_FLIGHT = 64;

export async function benchSign() {
  const xml = readFileSync(unsignedFile('response'));
  const key = createPrivateKey(readFileSync(KEY));
  await verify(await sign(xml, { signer }), { keys: [readFileSync(CERT)] });
  const [busy, delays] = [[], []];
  async function inFlight(duration) {
    const before = performance.eventLoopUtilization();
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    const means = await Promise.all(
      Array.from({ length: IN_FLIGHT }, () => meanTime(duration, () => sign(xml, { signer }))),
    );
    busy.push(performance.eventLoopUtilization(before).utilization);
    delay.disable();
    delays.push(delay.percentile(99) / 1e6);
    return 1 / means.reduce((rate, mean) => rate + 1 / mean, 0);
  }
  const ways = {
    'bare RSA signature': (duration) => meanTime(duration, () => bareSign('sha256', xml.subarray(0, 600), key)),
    'sign, one at a time': (duration) => meanTime(duration, () => sign(xml, { signer })),
    [`sign, ${IN_FLIGHT} in flight`]: inFlight,
  };
  await inFlight(3000);
  const times = await interleaved(
    11,
    Object.values(ways).map((way) => () => way(TURN)),
  );
  const [bare, sequential] = times.map(median);
  printTable(
    `sign response; with ${IN_FLIGHT} in flight the event loop is busy ${Math.round(100 * median(busy))}% of the time, ` +
      `and 99% of its turns take under ${figure(median(delays))} ms`,
    ['', 'median ms', 'spread', 'times bare', 'rate over one at a time'],
    Object.keys(ways).map((name, i) => [
      name,
      figure(median(times[i])),
      spread(times[i]),
      figure(median(times[i]) / bare),
      figure(sequential / median(times[i])),
    ]),
  );
}
