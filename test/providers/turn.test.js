import { verify } from 'node:crypto';
import { createSigner } from '../../lib';
import { aloneOrOnPool } from '../../lib/providers/node/turn';
import { keyPair } from '../support/keys';

const where = () =>
  aloneOrOnPool(
    () => 'here',
    () => 'pool',
  );

test('a lone signature is made in place, and several at once on the pool', async () => {
  expect(await where()).toBe('here');
  const slow = () =>
    aloneOrOnPool(
      () => 'here',
      () => new Promise((resolve) => setImmediate(resolve, 'pool')),
    );
  expect(await Promise.all([slow(), slow(), slow()])).toEqual(['pool', 'pool', 'pool']);
  await expect(aloneOrOnPool(() => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
  expect(await where()).toBe('here');
});

test('RSA signs what the buffer held at the call, also under fake timers', async () => {
  const { privateKey, publicKey } = keyPair();
  const signer = await createSigner(privateKey);
  const data = Buffer.from('one');
  jest.useFakeTimers();
  const signing = signer.sign(data).finally(() => jest.useRealTimers());
  data.write('two');
  expect(verify('sha256', Buffer.from('one'), publicKey, await signing)).toBe(true);
});
