import { workload } from '../../bench/workloads.mjs';
import { createSigner, explain, sign } from '../../lib';
import { testKey } from '../interop/test-keys.cjs';
import { describeWith, xmllint } from '../support/needs';
import { CLI, run, scratchFolder } from '../support/run';
import { causesOf, stripped, trusted, xmllintOutput } from './support';

const ledger = (megabytes) => [...workload(`ledger ${megabytes}`)].join('');
const misread = (xml) => Buffer.from(xml).toString('latin1');
const signed = async (xml) => sign(xml, { signer: await createSigner(testKey('rsa').privateKey) });

describeWith([xmllint], 'explain, on large documents', () => {
  const scratch = scratchFolder();

  test('finds the usual accidents without laying the document out', async () => {
    const xml = await signed(ledger(2.5));
    expect(await causesOf(xmllintOutput(['--format'], xml))).toEqual(['reformatted']);
    expect(await causesOf(stripped(xml))).toEqual(['reformatted']);
    expect(await causesOf(misread(xml))).toEqual(['wrong-encoding']);
  });

  test('offers a longer search, which finds more', async () => {
    const damaged = misread(misread(await signed(ledger(2.5))));
    const { causes } = await explain(damaged, trusted());
    expect(causes).toMatchObject([{ cause: 'content-changed', message: expect.stringContaining('pass thorough') }]);
    expect(await causesOf(damaged, { thorough: true })).toEqual(['wrong-encoding']);
  });

  test('stays within a 256 MB heap on 20 MB, in the longer search too', async () => {
    const file = scratch.write('ledger.xml', (await signed(ledger(20))).replace('Widgets', 'Gadgets'));
    const flags = ['--key', scratch.write('cert.pem', testKey('rsa').certificate), '--thorough'];
    const { status, stdout } = run(process.execPath, ['--max-old-space-size=256', CLI, 'explain', file, ...flags]);
    expect([status, stdout]).toEqual([1, expect.stringContaining('1. content-changed')]);
  });
});
