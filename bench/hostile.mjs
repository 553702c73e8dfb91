// What documents made to be expensive cost, in processor time and under a 256 MB heap.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { BELOW_LIMITS, PAST_LIMITS } from '../test/limits/shapes.mjs';
import { figure, printTable } from './support.mjs';

const CHILD = join(import.meta.dirname, '../test/limits/child.mjs');

function timeOf(name, size = 0) {
  const output = execFileSync(process.execPath, ['--max-old-space-size=256', CHILD, name, String(size)]);
  return JSON.parse(output).milliseconds;
}

export function benchHostile() {
  const refusals = Object.entries(PAST_LIMITS).map(([name, [limit]]) => [name, limit, figure(timeOf(name))]);
  printTable('refuse input past a limit', ['', 'limit', 'ms'], refusals);

  const times = Object.keys(BELOW_LIMITS).map((name) => [name, timeOf(name, 2e6), timeOf(name, 2e7)]);
  const [[, , ordinary]] = times;
  printTable(
    'hostile shapes below the limits',
    ['', 'ms at 2 MB', 'ms at 20 MB', 'ratio', 'to ordinary records'],
    times.map(([name, small, large]) => [name, ...[small, large, large / small, large / ordinary].map(figure)]),
  );
}
