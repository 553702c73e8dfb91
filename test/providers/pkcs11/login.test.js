import { verify } from 'node:crypto';
import { createTokenSigner, openToken } from '../../../lib/engine/pkcs11';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import { closedAfterEach, failing, fromOutside, optionsFor, pairObjects, store, watchCalls } from './modules';

const watch = watchCalls();
const DATA = Buffer.from('a message');
const [PIN_PAD, FINAL_TRY, LOCKED] = [0x100, 0x20000, 0x40000];

describeWith(SOFTHSM_NEEDS, 'logging in', () => {
  const token = softToken();
  const changing = softToken();
  const keep = closedAfterEach();
  const { privateKey, publicKey } = keyPair();
  store(
    token,
    pairObjects(token, 'key', privateKey)[0],
    pairObjects(token, 'each-time', privateKey, { ALWAYS_AUTHENTICATE: true })[0],
  );
  store(changing, pairObjects(changing, 'key', privateKey)[0]);
  const signerFor = (more) => keep(createTokenSigner(optionsFor(token, { object: 'key', ...more })));
  const signs = async (signer) => verify('sha256', DATA, publicKey, await signer.sign(DATA));
  const many = (count, call) => Promise.all(Array.from({ length: count }, call));
  const codes = async (count, call) => [...new Set(await many(count, async () => (await refusal(call)).code))];
  const raise = (flag) => (watch.faults.C_GetTokenInfo = (real) => ({ ...real(), flags: real().flags | flag }));

  test('a wrong PIN is tried once, however many callers bring it and whenever', async () => {
    expect(await codes(20, () => signerFor({ pin: async () => 'wrong-1' }))).toEqual(['ERR_PIN_INCORRECT']);
    const later = await refusal(signerFor({ pin: 'wrong-1' }));
    expect([later.code, later.message.includes('wrong-1')]).toEqual(['ERR_PIN_INCORRECT', false]);
    expect(watch.to('C_Login')).toHaveLength(1);
    expect(await signs(await signerFor())).toBe(true);
  });

  test('a wrong PIN does not ride on the login of another user', async () => {
    await signerFor();
    expect((await refusal(signerFor({ pin: 'wrong-2' }))).code).toBe('ERR_PIN_INCORRECT');
    expect(watch.to('C_Login')).toHaveLength(1);
  });

  test('a PIN that was changed meanwhile costs one try, with many signatures waiting', async () => {
    const signer = await keep(createTokenSigner(optionsFor(changing)));
    fromOutside(changing, (lib, session) => {
      lib.C_SetPIN(session, changing.pin, 'another');
      lib.C_Logout(session);
    });
    watch.calls = [];
    expect(await codes(20, () => signer.sign(DATA))).toEqual(['ERR_PIN_INCORRECT']);
    expect(watch.to('C_Login')).toHaveLength(1);
  });

  test('a new PIN that meets a device error is not sent again, and a proven one is', async () => {
    watch.faults.C_Login = failing('DEVICE_ERROR', 1);
    expect([(await refusal(signerFor())).code, watch.to('C_Login').length]).toEqual(['ERR_TOKEN', 1]);
    const signer = await signerFor({ object: 'each-time' });
    watch.faults.C_Login = failing('DEVICE_ERROR', 1);
    expect(await signs(signer)).toBe(true);
  });

  test('an empty PIN costs no try', async () => {
    expect((await refusal(signerFor({ pin: '' }))).code).toBe('ERR_PIN_REQUIRED');
    expect(watch.to('C_Login')).toEqual([]);
  });

  test('the last try needs consent', async () => {
    raise(FINAL_TRY);
    expect(await refusal(signerFor())).toMatchObject({
      code: 'ERR_PIN_FINAL_TRY',
      message: expect.stringContaining('allowFinalTry'),
    });
    expect(watch.to('C_Login')).toEqual([]);
    expect(await signs(await signerFor({ allowFinalTry: true }))).toBe(true);
  });

  test('a locked PIN is not tried', async () => {
    raise(LOCKED);
    expect((await refusal(signerFor({ allowFinalTry: true }))).code).toBe('ERR_PIN_LOCKED');
    expect(watch.to('C_Login')).toEqual([]);
  });

  test('a token with a PIN pad is never sent an empty PIN, which it would count as a wrong one', async () => {
    raise(PIN_PAD);
    for (const pin of [undefined, '', () => '']) {
      expect(await refusal(signerFor({ pin }))).toMatchObject({
        code: 'ERR_PIN_REQUIRED',
        message: expect.stringContaining('cannot use its PIN pad'),
      });
    }
    expect(await signs(await signerFor({ object: 'each-time', pin: () => token.pin }))).toBe(true);
    expect(watch.to('C_Login').map(([, , given]) => given)).toEqual([token.pin, token.pin]);
  });

  test('a function is asked once, and is told for which token', async () => {
    const pin = jest.fn(async () => token.pin);
    const signer = await signerFor({ object: 'each-time', pin });
    await many(10, () => signer.sign(DATA));
    expect(pin.mock.calls).toEqual([[expect.objectContaining({ label: 'test' })]]);
    await signer.close();
    expect((await refusal(openToken(optionsFor(token, { pin: () => 7391 })))).code).toBe('ERR_INVALID_ARGUMENT');
  });

  describe('for a key with CKA_ALWAYS_AUTHENTICATE', () => {
    test('no call comes between SignInit, Login and Sign, even from another key', async () => {
      const [signer, other] = [await signerFor({ object: 'each-time' }), await signerFor()];
      watch.calls = [];
      expect(await many(24, (_, index) => signs(index % 2 ? signer : other))).not.toContain(false);
      const around = watch.calls.flatMap(({ name }, at, all) =>
        name === 'C_Login' ? `${all[at - 1].name} ${all[at + 1].name}` : [],
      );
      expect(around).toEqual(Array(12).fill('C_SignInit C_SignAsync'));
    });

    test('a wrong keyPin is tried once, and the token stays usable', async () => {
      const [signer, other] = [await signerFor({ object: 'each-time', keyPin: 'wrong-3' }), await signerFor()];
      watch.calls = [];
      expect(await codes(10, () => signer.sign(DATA))).toEqual(['ERR_PIN_INCORRECT']);
      expect(watch.to('C_Login')).toHaveLength(1);
      expect(await signs(other)).toBe(true);
    });

    test('a login that fails leaves no operation active', async () => {
      const signer = await signerFor({ object: 'each-time', maxSessions: 1 });
      watch.faults.C_Login = failing('FUNCTION_CANCELED', 1);
      expect((await refusal(signer.sign(DATA))).code).toBe('ERR_ABORTED');
      expect(await signs(signer)).toBe(true);
      expect(watch.to('C_SignInit')).toHaveLength(2);
    });

    test('the last try needs consent', async () => {
      const signer = await signerFor({ object: 'each-time' });
      raise(FINAL_TRY);
      expect((await refusal(signer.sign(DATA))).code).toBe('ERR_PIN_FINAL_TRY');
    });
  });
});
