// A confirmed cause must be true, and the true cause should come first.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { explain } from '../../lib';
import { usePeer } from '../interop/peers/index.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { seeded } from '../support/documents';
import { describeWith, dotnet, file, java, ROOT, xmllint, xmlsec1 } from '../support/needs';
import { ACCIDENTS, brokenBy } from './accidents';

const CASES = join(ROOT, '../shared/cases');
const ROUNDS = 4;

describeWith([xmlsec1, xmllint, java, dotnet], "one accident at a time, on peers' signatures", () => {
  const peers = ['xmlsec1', 'java', 'dotnet'].map(usePeer);
  const options = { keys: ['rsa', 'p256'].map((key) => testKey(key).certificate), allowPartial: true };

  test('the true cause is first in 95 of 100, and a false one is never confirmed without it', async () => {
    const { pick } = seeded(16);
    const results = [];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, [truth]] of Object.entries(ACCIDENTS)) {
        for (const peer of peers) {
          const xml = await brokenBy(name, peer, pick);
          const { valid, causes } = await explain(xml, options);
          // Some accidents do some documents no harm.
          if (!valid) results.push({ name, truth, causes, xml });
        }
      }
    }
    const misplaced = results.filter(({ truth, causes }) => causes[0].cause !== truth);
    const wronged = results.filter(({ truth, causes }) => causes.some((one) => one.confirmed && one.cause !== truth));
    const missed = results.filter(({ truth, causes }) => !causes.some(({ cause }) => cause === truth));
    process.stderr.write(`${results.length - misplaced.length} of ${results.length} true causes came first.\n`);
    expect(new Set(results.map(({ name }) => name))).toEqual(new Set(Object.keys(ACCIDENTS)));
    expect(wronged).toEqual([]);
    expect(missed).toEqual([]);
    expect(misplaced.length / results.length).toBeLessThanOrEqual(0.05);
  });
});

describeWith([file('the failing inputs', CASES, 'put them in ../shared/cases')], 'situations that users report', () => {
  test.each([
    ['moved-into-envelope', ['namespace-context', 'wrong-c14n?'], /SignedInfo .*<Envelope>.*Reference 1 .*<Envelope>/],
    ['inner-element-hashed', ['wrong-target'], /<book>/],
    // Its SignedInfo declares exc-c14n, and openssl verifies the value only over xmllint's inclusive form.
    ['xpath-ignored', ['wrong-transforms', 'wrong-c14n'], /xpath transform is left out/],
    ['padded-ecdsa', ['signature-encoding'], /66 bytes, where it must have 64/],
    ['dotnet-licence', ['reformatted', 'dotnet-quirk?'], /indentation/],
  ])('%s is %j', async (name, expected, message) => {
    const keys = ['rsa.crt', 'ec.crt'].map((key) => readFileSync(join(CASES, key)));
    const { causes } = await explain(readFileSync(join(CASES, `explain/${name}.xml`)), { keys, allowPartial: true });
    expect(causes.map(({ cause, confirmed }) => (confirmed ? cause : `${cause}?`))).toEqual(expected);
    expect(causes[0].message).toMatch(message);
  });
});
