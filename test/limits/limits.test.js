// Each case runs the built package in a process of its own, which dies if it needs more than a 256 MB heap.

import { join } from 'node:path';
import { mustRun } from '../support/run';
import { BELOW_LIMITS, PAST_LIMITS } from './shapes.mjs';

/** Enough that a few bytes of heap for each byte of input, or quadratic work, will not get through. */
const SIZE = 20e6;

function inSmallHeap(script, ...args) {
  const flags = ['--max-old-space-size=256', '--expose-gc'];
  return JSON.parse(
    mustRun(process.execPath, [...flags, join(__dirname, script), ...args], { timeout: 280_000 }).stdout,
  );
}

test.each(Object.entries(PAST_LIMITS))('%s: refused, and the message names the limit', (name, [limit]) => {
  const message = expect.stringContaining(`limits.${limit}`);
  expect(inSmallHeap('child.mjs', name)).toMatchObject({ outcome: 'ERR_LIMIT', message });
});

test.each(Object.entries(BELOW_LIMITS))('%s: 20 MB get their verdict', (name, [outcome]) => {
  expect(inSmallHeap('child.mjs', name, String(SIZE))).toMatchObject({ outcome });
});

test('100,000 verifications leave memory flat', () => {
  const { outcomes, early, late } = inSmallHeap('repeat.mjs');
  expect(outcomes).toEqual({
    valid: 70_000,
    ERR_DIGEST_MISMATCH: 10_000,
    ERR_XML_MALFORMED: 10_000,
    ERR_SIGNATURE_MISMATCH: 10_000,
  });
  // A leak of 16 bytes a call would exceed this.
  expect(late - early).toBeLessThan(2 ** 20);
});
