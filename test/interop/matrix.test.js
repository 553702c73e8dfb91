import * as xmlseal from '../../lib';
import { DIGESTS } from '../../lib/algorithms/digests';
import { isPostQuantum } from '../../lib/algorithms/key-types';
import { SIGNATURE_ALGORITHMS } from '../../lib/algorithms/signatures';
import { describeWith } from '../support/needs';
import { refusal } from '../support/run';
import { DIRECTIONS, gapAt, PEERS } from './gaps.cjs';
import { NEEDS } from './needs';
import { ours } from './ours.cjs';
import { Refusal, usePeer } from './peers/index.cjs';
import { complete } from './recipe.cjs';
import { ROWS, signSample, tampered } from './rows.cjs';
import { publishedTable, renderTable, TABLES } from './table.cjs';

const isVerdict = (error) => error instanceof Refusal || error instanceof xmlseal.XmlSealError;

/** Why each sample of a row failed to go from `signer` to `verifier`. One that passes must fail once it is changed. */
async function failures(row, peerName, signer, verifier, gap) {
  const reasons = [];
  for (const sample of row.samples) {
    const check = ({ signed, recipe }) =>
      verifier.check(signed, { ...recipe, useKeyInfo: recipe.useKeyInfo?.includes(peerName) || undefined });
    let result;
    try {
      await check((result = await signSample(signer, sample)));
    } catch (error) {
      if (!isVerdict(error)) throw error;
      if (gap && !(error instanceof Refusal)) expect(error.code).toMatch(gap.code ?? /^no refusal by xmlseal$/);
      reasons.push(`${error.message}\n${JSON.stringify(sample)}`);
      continue;
    }
    const error = await refusal(check(tampered(result)));
    if (verifier.isOurs) expect(error.code).toBe('ERR_DIGEST_MISMATCH');
    else expect(error).toBeInstanceOf(Refusal);
  }
  return reasons;
}

for (const [name, title] of Object.entries(PEERS)) {
  describeWith(NEEDS[name], title, () => {
    const peer = usePeer(name);
    for (const row of ROWS) {
      for (const direction of DIRECTIONS) {
        const gap = gapAt(name, row, direction);
        const run = (options) => {
          const us = { ...ours(xmlseal, options), isOurs: true };
          return direction === 'signs' ? failures(row, name, peer, us, gap) : failures(row, name, us, peer, gap);
        };
        const subject = `${row.group}, ${row.name}: it ${direction} for us`;
        if (!gap) test(subject, async () => expect(await run()).toEqual([]));
        else
          test(`${row.group}, ${row.name}: what it ${direction} fails. ${gap.reason}`, async () =>
            expect(await run()).not.toEqual([]));
        if (gap?.remedy) {
          test(`${subject} with compatibility`, async () => expect(await run({ compatibility: name })).toEqual([]));
        }
      }
    }
  });
}

test('the matrix has a row for every algorithm and digest', () => {
  const recipes = ROWS.flatMap(({ samples }) => samples.map(({ recipe }) => complete(recipe)));
  const tried = new Set(recipes.flatMap(({ algorithm, digest }) => [algorithm, digest]));
  // No peer of the matrix has the post-quantum algorithms; test/algorithms/post-quantum.test.js tries those on Node 24.
  const classical = SIGNATURE_ALGORITHMS.filter(({ keyType }) => !isPostQuantum(keyType));
  const named = [...classical, ...Object.values(DIGESTS)].filter(({ uri, name }) => uri && !tried.has(name));
  // It needs a context, which XML Signature has no standard place for.
  expect(named.map(({ name }) => name)).toEqual(['ed25519ctx']);
});

test.each(TABLES)('the $marker in docs/matrix.md is up to date (node test/interop/table.cjs writes it)', (table) => {
  expect(publishedTable(table)).toBe(renderTable(table));
});
