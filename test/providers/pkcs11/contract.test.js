import { openToken } from '../../../lib/engine/pkcs11';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import { CASES, providerContract, SECRET } from '../contract';
import { NSS_NEEDS, nssToken, optionsFor, pairObjects, secretObject, store } from './modules';

/** @param mechanisms - what SoftHSM is cut down to */
function contractOn(token, has, mechanisms) {
  let open;
  beforeAll(async () => {
    token.restrict?.(mechanisms);
    const kinds = new Set(CASES.filter((entry) => has(entry) !== undefined).map(({ kind }) => kind));
    const objectsOf = (kind) =>
      kind === 'hmac' ? secretObject(kind, kind, SECRET) : pairObjects(token, kind, keyPair(kind).privateKey);
    store(token, ...[...kinds].flatMap(objectsOf));
    open = await openToken(optionsFor(token));
  });
  afterAll(() => open.close());
  providerContract({ has, adopt: (_, kind) => open.findKey({ object: kind }) });
}

const isPssWithSha3 = ({ name }) => /^SHA3-.*MGF1$/.test(name);

describeWith(SOFTHSM_NEEDS, 'SoftHSM keeps the provider contract', () => {
  describe('with all its mechanisms', () => contractOn(softToken(), () => true));

  describe('when it signs only digests', () => {
    // A token tells which hashes its PSS takes only by refusing to sign.
    const has = (entry) => (isPssWithSha3(entry) ? undefined : !/^(hmac|ed)/.test(entry.kind));
    contractOn(softToken(), has, ['CKM_RSA_PKCS', 'CKM_RSA_PKCS_PSS', 'CKM_DSA', 'CKM_ECDSA']);
  });

  describe('with only bare RSA', () => contractOn(softToken(), ({ kind }) => kind === 'rsa', ['CKM_RSA_X_509']));
});

describeWith(NSS_NEEDS, "NSS's soft token keeps the provider contract", () => {
  // It cannot store keys on other curves.
  contractOn(nssToken(), ({ kind }) => /^(rsa|dsa|P-\d+|hmac)$/.test(kind) || undefined);
});
