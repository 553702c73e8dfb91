// The fuzz targets on their seeds and on seeded changes to them. `npm run fuzz` goes much further.

import { seeded } from '../support/documents';
import { describeWith, effort, file } from '../support/needs';
import { stopLibxml2 } from './libxml2';
import { mutateBytes } from './mutate';
import * as targets from './targets';

const lxml = file('lxml', '/usr/lib/python3/dist-packages/lxml', 'apt-get install python3-lxml');

async function exercise(name, { seeds, run }) {
  const inputs = (await seeds()).map((seed) => Buffer.from(seed));
  const changed = Array.from({ length: effort(name === 'explanation' ? 40 : 400) }, (_, seed) =>
    mutateBytes(inputs[seed % inputs.length], seeded(seed)),
  );
  const findings = [];
  for (const bytes of [...inputs, ...changed]) {
    await run(bytes).catch((error) => findings.push({ base64: bytes.toString('base64'), error: error.stack }));
  }
  expect(findings.slice(0, 3)).toEqual([]);
}

const all = Object.entries(targets);

test.each(all.filter(([, target]) => !target.needsLibxml2))('the target %s finds nothing', exercise);

describeWith([lxml], 'against libxml2', () => {
  afterAll(stopLibxml2);
  test.each(all.filter(([, target]) => target.needsLibxml2))('the target %s finds nothing', exercise);
});
