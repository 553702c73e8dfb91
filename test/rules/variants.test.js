// Coverage is decided about the caller's document, also when .NET compatibility digests another variant of it.
import { createSigner, sign, verify } from '../../lib';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';

const { privateKey, publicKey } = keyPair();

test('mustCover finds the same element in a document that .NET indented after signing', async () => {
  const signer = await createSigner(privateKey);
  const signed = await sign('<r><a/><b Id="b"><i>1</i></b><c><i>2</i></c><d/></r>', {
    signer,
    references: [{ uri: '#b' }],
  });
  const indented = signed.replaceAll('><', '>\n<');
  const options = { keys: [publicKey], compatibility: 'dotnet' };

  const { content } = await verify(indented, { ...options, mustCover: '/r/b' });
  expect(content.text()).toBe('<b Id="b"><i>1</i></b>');
  for (const mustCover of ['/r/a', '/r/c', '/r/c/i', '/r/d', '/r'])
    expect((await refusal(verify(indented, { ...options, mustCover }))).code).toBe('ERR_PARTIAL_COVERAGE');
});
