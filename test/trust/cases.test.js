// The chains in ../shared/cases/trust, with the verdicts that its README gives.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { verify } from '../../lib';
import { describeWith, file, ROOT } from '../support/needs';
import { untrusted, VALID, verdictOf } from './verdicts';

const FOLDER = resolve(ROOT, '../shared/cases/trust');
const read = (name) => (existsSync(resolve(FOLDER, name)) ? readFileSync(resolve(FOLDER, name)) : undefined);

describeWith([file('the trust cases', FOLDER, 'put them in ../shared/cases')], 'the trust cases', () => {
  test.each([
    ['reversed-name', untrusted('reverse order'), 'CN=Orders,O=Example,C=SE'],
    ['any-policy-mapping', untrusted('anyPolicy'), undefined],
    ['crl-for-some-reasons', untrusted('some of the reasons'), undefined],
    ['utf8-mailbox', untrusted('boss@other.test'), undefined],
    ['relative-crl-name', VALID, undefined],
  ])('%s', async (name, expected, subject) => {
    const trust = { ca: read('root.crt'), crls: read(`${name}.crl`), subject };
    expect(await verdictOf(verify(read(`${name}.xml`), { trust, now: new Date('2030-01-01') }))).toMatch(expected);
  });
});
