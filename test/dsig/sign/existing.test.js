import { readFileSync } from 'node:fs';
import { sign } from '../../../lib';
import { signFile } from '../../../lib/file';
import { refusal, scratchFolder } from '../../support/run';
import { testSigner } from './templates';

const { write } = scratchFolder();
const XML = `<a Id="a">${'x'.repeat(1_100_000)}</a>`;

describe.each([[{ id: 's' }], [{ keyInfo: { id: 'k' } }], [{ objects: [{ id: 'o', text: 'o' }] }]])(
  'a signature that has the same Id, from %j,',
  (ids) => {
    let signer, theirs;
    beforeAll(async () => {
      signer = await testSigner();
      theirs = await sign(XML, { signer: await testSigner('p256'), ...ids });
    });

    test('is refused as one that would break', async () => {
      expect((await refusal(sign(theirs, { signer, ...ids }))).code).toBe('ERR_WOULD_BREAK_SIGNATURE');
    });

    test('is replaced on request, in memory and in a streamed file', async () => {
      const options = { signer, replace: true, ...ids };
      const expected = await sign(XML, options);
      expect(await sign(theirs, options)).toBe(expected);
      const file = write('large.xml', theirs);
      await signFile(file, { ...options, limits: { maxDocumentBytes: 1_000_000 } });
      expect(readFileSync(file, 'utf8')).toBe(expected);
    });
  },
);

test('an Id that the document itself has is refused', async () => {
  const { code } = await refusal(sign(XML, { signer: await testSigner(), id: 'a', replace: true }));
  expect(code).toBe('ERR_DUPLICATE_ID');
});
