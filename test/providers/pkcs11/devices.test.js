// What some devices' modules do, on a SoftHSM that is given the same objects or made to give the same answers.
import { constants, verify as opensslVerify } from 'node:crypto';
import { createSigner } from '../../../lib';
import { createTokenSigner, listTokens, openToken } from '../../../lib/engine/pkcs11';
import { selfSignedCertificate } from '../../../lib/keys/x509/self-signed';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import * as modules from './modules';

const { allowing, certificateObject, optionsFor, outsider, pairObjects, store, templateOf } = modules;
const watch = modules.watchCalls();
const DATA = Buffer.from('a message');

describeWith(SOFTHSM_NEEDS, "other devices' ways", () => {
  const token = softToken();
  const keep = modules.closedAfterEach();
  const signerFor = (object, more) => keep(createTokenSigner(optionsFor(token, { object, ...more })));
  store(token, ...pairObjects(token, 'key', keyPair().privateKey));

  test("a YubiKey's attestation certificate is not taken for the key's", async () => {
    const { privateKey } = keyPair('P-256', 'attested');
    const certificate = async (name, days, more) =>
      certificateObject(
        'piv',
        (await selfSignedCertificate(await createSigner(privateKey), `CN=${name}`, days)).pem,
        more,
      );
    const subjects = async () => (await signerFor('piv')).certificates.map(({ subject }) => subject);
    store(token, ...pairObjects(token, 'piv', privateKey));
    const { lib, session, leave } = outsider(token);
    try {
      lib.C_CreateObject(session, templateOf(await certificate('Attestation', 9000, { TOKEN: false })));
      expect(await subjects()).toEqual([]);
      store(token, await certificate('Signer', 365));
      expect(await subjects()).toEqual(['CN=Signer']);
    } finally {
      leave();
    }
  });

  test('a module that always reports 0 sessions, as OpenSC does, is not finalized under a login', async () => {
    watch.faults.C_GetTokenInfo = (real) => ({ ...real(), sessionCount: 0 });
    const signer = await signerFor('key');
    const other = outsider(token);
    await signer.close();
    const CKS_RW_USER_FUNCTIONS = 3;
    expect(other.lib.C_GetSessionInfo(other.session).state).toBe(CKS_RW_USER_FUNCTIONS);
    other.leave();
    await (await signerFor('key')).close();
    expect(modules.isInitialized(token)).toBe(false);
  });

  test('slots whose IDs differ only past the 53 bits of a number are told apart', async () => {
    const ids = [2n ** 56n + 1n, 2n ** 56n + 2n];
    let realSlot;
    watch.faults.C_GetSlotList = () => {
      realSlot = modules.slotOf(token);
      return ids.map((id) => Buffer.from(BigUint64Array.of(id).buffer));
    };
    for (const name of ['C_GetSlotInfo', 'C_GetTokenInfo', 'C_GetMechanismList', 'C_GetMechanismInfo', 'C_OpenSession'])
      watch.faults[name] = (real, _, ...rest) => real(realSlot, ...rest);
    token.activate();
    const { modulePath, pin } = token;
    const tokens = await listTokens({ modulePath });
    expect(tokens.map(({ exactSlotId }) => exactSlotId)).toEqual(ids);
    for (const target of [tokens[1].uri, { slotId: ids[1] }]) {
      expect((await keep(openToken(target, { modulePath, pin }))).info.exactSlotId).toBe(ids[1]);
      expect(watch.to('C_OpenSession').at(-1)[0].readBigUInt64LE()).toBe(ids[1]);
    }
    expect((await refusal(openToken({ modulePath, slotId: Number(ids[1]) }))).code).toBe('ERR_INVALID_ARGUMENT');
  });

  test.each([
    ['rsa-sha512', 'rsa', ['RSA_PKCS', 'SHA512_RSA_PKCS'], {}],
    ['rsa-sha384', 'rsa', ['SHA384_RSA_PKCS'], {}],
    ['rsa-sha256', 'rsa', ['RSA_PKCS', 'SHA1_RSA_PKCS', 'SHA512_RSA_PKCS', 'SHA256_RSA_PKCS'], {}],
    ['rsa-pss-sha512', 'rsa', ['RSA_PKCS_PSS', 'SHA512_RSA_PKCS_PSS'], { padding: constants.RSA_PKCS1_PSS_PADDING }],
    ['ecdsa-sha384', 'P-256', ['ECDSA', 'ECDSA_SHA384'], { dsaEncoding: 'ieee-p1363' }],
  ])('%s is the default for a %s key that allows only %j', async (algorithm, kind, mechanisms, options) => {
    const { privateKey, publicKey } = keyPair(kind);
    store(token, ...pairObjects(token, algorithm, privateKey, allowing(...mechanisms)));
    const signer = await signerFor(algorithm);
    expect(signer.algorithm).toBe(algorithm);
    expect(opensslVerify(algorithm.slice(-6), DATA, { key: publicKey, ...options }, await signer.sign(DATA))).toBe(
      true,
    );
  });
});
