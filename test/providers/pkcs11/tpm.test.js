import { verify } from 'node:crypto';
import { createTokenSigner, openToken } from '../../../lib/engine/pkcs11';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { providerContract } from '../contract';
import { keyTransportSuite } from './key-transport-suite';
import { closedAfterEach, isInitialized, libraryOf, optionsFor, slotOf, watchCalls } from './modules';
import { TPM_NEEDS, tpmToken } from './tpm';

const watch = watchCalls();
const DATA = Buffer.from('a message');
const many = (count, call) => Promise.all(Array.from({ length: count }, call));

describeWith(TPM_NEEDS, 'tpm2-pkcs11', () => {
  const token = tpmToken();
  const KINDS = { rsa: 'rsa', 'P-256': 'ecc', 'P-384': 'ecc' };
  beforeAll(() => {
    for (const [kind, algorithm] of Object.entries(KINDS)) token.importKey(kind, algorithm, keyPair(kind).privateKey);
  });

  describe('keeps the provider contract', () => {
    let open;
    beforeAll(async () => (open = await openToken(optionsFor(token))));
    afterAll(() => open.close());
    providerContract({
      has: ({ kind }) => kind in KINDS || undefined,
      adopt: (_, kind) => open.findKey({ object: kind }),
    });
  });

  describe('in XML Encryption', () => {
    const keep = closedAfterEach();
    keyTransportSuite(async () => (await keep(openToken(optionsFor(token)))).findKey({ object: 'rsa' }));
  });

  describe('whose session handles differ only past the 53 bits of a number', () => {
    const keep = closedAfterEach();
    const signerFor = () => keep(createTokenSigner(optionsFor(token, { object: 'rsa' })));
    const signs = async (signer) => verify('sha256', DATA, keyPair().publicKey, await signer.sign(DATA));

    test('signs many messages at once over four sessions, also on threads', async () => {
      const signer = await signerFor();
      do expect(await many(40, () => signs(signer))).not.toContain(false);
      while (watch.takenByThreads === 0);
      const handles = watch.calls
        .filter(({ name }) => name === 'C_OpenSession')
        .map(({ result }) => result.readBigUInt64LE());
      expect([new Set(handles).size, new Set(handles.map(Number)).size]).toEqual([4, 1]);
    });

    test('is logged out and finalized by close', async () => {
      const lib = libraryOf(token);
      let sessionCount, state;
      watch.faults.C_Finalize = (real) => {
        ({ sessionCount } = lib.C_GetTokenInfo(slotOf(token)));
        ({ state } = lib.C_GetSessionInfo(lib.C_OpenSession(slotOf(token), 4)));
        real();
      };
      const signer = await signerFor();
      await many(8, () => signer.sign(DATA));
      await signer.close();
      const CKS_RO_PUBLIC_SESSION = 0;
      expect([sessionCount, state, isInitialized(token)]).toEqual([0, CKS_RO_PUBLIC_SESSION, false]);
    });
  });
});
