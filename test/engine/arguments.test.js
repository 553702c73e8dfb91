import { canonicalize, createSigner, sign, verify } from '../../lib';
import { createWebCryptoProvider, removeProvider, Signature } from '../../lib/engine';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';

const { privateKey, publicKey } = keyPair('ed25519');

describe.each([
  ['an object with no prototype', Object.create(null)],
  ["a key's bytes", Buffer.from(privateKey)],
])('%s in place of a name', (_, name) => {
  test.each([
    ['an algorithm', () => createSigner(privateKey, { algorithm: name })],
    ['an instance', () => Signature.getInstance(name)],
    ['a hash', () => Signature.getInstance('RSASSA-PSS').setParameter({ hash: name })],
    ['a provider', () => createWebCryptoProvider(crypto, { name })],
    ['a digest', async () => sign('<a/>', { signer: await createSigner(privateKey), digest: name })],
    ['a prefix', async () => sign('<a/>', { signer: await createSigner(privateKey), prefix: name })],
    ['an Id', async () => sign('<a/>', { signer: await createSigner(privateKey), id: name })],
    ['a canonicalization', () => canonicalize('<a/>', { method: name })],
    ['an allowed algorithm', () => verify('<a/>', { keys: [publicKey], algorithms: [name] })],
  ])('of %s is refused, and not shown', async (_, call) => {
    const error = await refusal(call);
    expect(error.name).toBe('XmlSealError');
    expect(error.message).not.toContain('BEGIN');
  });

  test('removes no provider', () => expect(removeProvider(name)).toBe(false));
});
