// The coverage-guided loop, which runs in a worker: an input is kept if it reaches a branch, or reaches it more often
// by a power of two, than any before.

import { createHash, randomInt } from 'node:crypto';
import { ftruncateSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { parentPort } from 'node:worker_threads';
import { seeded } from '../support/documents';
import { mutateBytes } from './mutate';

const MAX_LENGTH = 8192;

function mutant(inputs, words, random) {
  const { below, pick } = random;
  const choose = () => [pick(inputs), pick(inputs)].sort((a, b) => a.length - b.length)[0];
  let bytes = choose();
  do {
    const [at, other] = [below(bytes.length + 1), choose()];
    const from = below(other.length + 1);
    const put = (piece) => Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + below(2) * below(12))]);
    bytes = pick([
      () => mutateBytes(bytes, random),
      () => Buffer.from(bytes).fill(below(256), at, Math.min(at + 1, bytes.length)),
      () => put(Buffer.from(pick(words))),
      () => put(other.subarray(from, from + 1 + below(1 << below(10)))),
    ])();
  } while (below(3) === 0);
  return bytes.subarray(0, MAX_LENGTH);
}

/** Adds the counts of the last run to `seen`, and says whether any was new. */
function isNews(hits, seen) {
  let found = false;
  for (let branch = 0; branch < hits.length; branch++) {
    if (hits[branch] === 0) continue;
    const bucket = 1 << (31 - Math.clz32(hits[branch]));
    found ||= (seen[branch] & bucket) === 0;
    seen[branch] |= bucket;
  }
  return found;
}

/**
 * @param job.files - more seeds, read in place
 * @param job.folder - gets the inputs worth keeping
 * @param job.progress - shared: the executions so far, and the branches reached
 * @param job.current - the file for the input that is running, in case it never ends or kills the process
 */
export async function search({ seeds, run, words = [' '] }, { files, folder, seconds, progress, current }) {
  const { hits } = globalThis;
  const seen = new Uint8Array(hits.length);
  const waiting = [...files.map((path) => readFileSync(path)), ...(await seeds())].map((seed) => Buffer.from(seed));
  const inputs = [];
  const running = openSync(current, 'w');
  const random = seeded(randomInt(2 ** 31));
  for (const end = Date.now() + seconds * 1000; Date.now() < end; progress[0]++) {
    const isSeed = waiting.length > 0;
    const bytes = isSeed ? waiting.pop() : mutant(inputs, words, random);
    ftruncateSync(running, writeSync(running, bytes, 0, bytes.length, 0));
    hits.fill(0);
    try {
      await run(bytes);
    } catch (error) {
      parentPort.postMessage({ bytes, report: String(error?.stack ?? error) });
      continue;
    }
    if (!isNews(hits, seen)) continue;
    inputs.push(bytes);
    progress[1] = seen.reduce((sum, buckets) => sum + Math.sign(buckets), 0);
    if (!isSeed) writeFileSync(join(folder, createHash('sha256').update(bytes).digest('hex').slice(0, 16)), bytes);
  }
  parentPort.postMessage('done');
}
