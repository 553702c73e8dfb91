import { constants, sign } from 'node:crypto';
import { requireAlgorithm } from '../../lib/algorithms/signatures';
import { isSignatureOf } from '../../lib/engine/check';
import { importPublicKeys } from '../../lib/keys/import';
import { keyPair } from '../support/keys';

// RFC 8017 §8.1.2, step 1.
test('a PSS value without its leading zero is no signature', async () => {
  const { privateKey, publicKey } = keyPair('rsa');
  const data = Buffer.from('data');
  let value;
  do value = sign('sha256', data, { key: privateKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 });
  while (value[0] !== 0);
  const [{ key }] = await importPublicKeys(publicKey);
  const algorithm = requireAlgorithm('rsa-pss-sha256');
  expect(await isSignatureOf(algorithm, key, data, value)).toBe(true);
  expect(await isSignatureOf(algorithm, key, data, value.subarray(1))).toBe(false);
});
