import { Crypto } from '@peculiar/webcrypto';
import { createWebCryptoProvider } from '../../lib/engine';
import { providerContract } from './contract';

const isNone = ({ name }) => name.startsWith('NONE');
const isStandard = (entry) =>
  !isNone(entry) && /^(rsa|P-\d+|ed25519|hmac)$/.test(entry.kind) && /^(null|SHA(1|256|384|512))$/.test(entry.hash);

describe('the node provider', () => {
  providerContract({ provider: 'node', has: (entry) => !isNone(entry) || entry.kind === 'rsa' });
});

describe('the noble provider', () => {
  providerContract({ provider: 'noble', has: ({ kind }) => kind !== 'rsa' && kind !== 'dsa' });
});

describe("the platform's WebCrypto", () => {
  providerContract({ provider: 'webcrypto', has: isStandard });
});

describe('@peculiar/webcrypto', () => {
  providerContract({
    provider: createWebCryptoProvider(new Crypto()),
    has: (entry) => !isNone(entry) && !/dsa|ed448/.test(entry.kind) && !/224|MD5/.test(entry.hash),
  });
});
