import { createHmac, randomBytes, sign as opensslSign } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createSigner, sign, verify } from '../../../lib';
import { Signature } from '../../../lib/engine';
import { openToken } from '../../../lib/engine/pkcs11';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import * as modules from './modules';

const { failing, isInitialized, libraryOf, optionsFor, pairObjects, secretObject, slotOf, store } = modules;
const watch = modules.watchCalls();
/** More than the engine holds. */
const PART = randomBytes(1_100_000);
const WHOLE = Buffer.concat([PART, PART]);

describeWith(SOFTHSM_NEEDS, 'the Signature engine on a token', () => {
  const token = softToken();
  const keep = modules.closedAfterEach();
  const { privateKey } = keyPair();
  const secret = randomBytes(32);
  store(
    token,
    ...pairObjects(token, 'rsa', privateKey),
    pairObjects(token, 'each-time', privateKey, { ALWAYS_AUTHENTICATE: true })[0],
    secretObject('hmac', 'hmac', secret),
  );
  const open = (more) => keep(openToken(optionsFor(token, more)));
  const EXPECTED = {
    rsa: opensslSign('sha256', WHOLE, privateKey),
    hmac: createHmac('sha256', secret).update(WHOLE).digest(),
  };

  async function halfway(opened, object, options) {
    const signature = Signature.getInstance(object === 'hmac' ? 'HmacSHA256' : 'SHA256withRSA');
    await signature.initSign(await opened.findKey({ object }), options);
    await signature.update(PART);
    return signature;
  }

  async function finish(signature) {
    await signature.update(PART);
    return Buffer.from(await signature.sign());
  }

  const bytesSent = () => watch.to('C_SignUpdate').reduce((sum, [, data]) => sum + data.length, 0);

  describe.each(['rsa', 'hmac'])('a long message signed with %s', (object) => {
    test('goes to the token in parts', async () => {
      expect(await finish(await halfway(await open(), object))).toEqual(EXPECTED[object]);
      expect([bytesSent(), watch.to('C_SignAsync')]).toEqual([WHOLE.length, []]);
    });

    test('is signed by a module that has no multi-part operations', async () => {
      watch.faults.C_SignUpdate = failing('FUNCTION_NOT_SUPPORTED');
      expect(await finish(await halfway(await open(), object))).toEqual(EXPECTED[object]);
    });

    test('does not wait for the sessions of other unfinished messages', async () => {
      const opened = await open({ maxSessions: 2 });
      const signatures = [await halfway(opened, object), await halfway(opened, object), await halfway(opened, object)];
      for (const signature of signatures.reverse()) expect(await finish(signature)).toEqual(EXPECTED[object]);
    });
  });

  test('a session lost halfway costs nothing where the token signs digests', async () => {
    const signature = await halfway(await open(), 'rsa');
    libraryOf(token).C_CloseAllSessions(slotOf(token));
    expect(await finish(signature)).toEqual(EXPECTED.rsa);
  });

  test('an HMAC whose session is lost halfway fails, and the next one works', async () => {
    const opened = await open();
    const signature = await halfway(opened, 'hmac');
    libraryOf(token).C_CloseAllSessions(slotOf(token));
    expect((await refusal(finish(signature))).code).toBe('ERR_TOKEN');
    expect(await finish(await halfway(opened, 'hmac'))).toEqual(EXPECTED.hmac);
  });

  test('a key that wants its PIN each time signs in one call', async () => {
    expect(await finish(await halfway(await open(), 'each-time'))).toEqual(EXPECTED.rsa);
    expect(bytesSent()).toBe(0);
  });

  test.each(['closed', 'aborted', 'dropped'])('a message that is %s leaves its session for the next', async (how) => {
    const opened = await open({ maxSessions: 2 });
    const controller = new AbortController();
    setFlagsFromString('--expose-gc');
    await halfway(opened, 'rsa', how === 'aborted' ? { signal: controller.signal } : {}).then(
      (signature) => how === 'closed' && signature.close(),
    );
    controller.abort();
    while (watch.to('C_SignFinalAsync').length === 0) {
      runInNewContext('gc')();
      await setImmediate();
    }
    await watch.calls.find(({ name }) => name === 'C_SignFinalAsync').result;
    await setImmediate();
    expect(await finish(await halfway(opened, 'rsa'))).toEqual(EXPECTED.rsa);
    expect([bytesSent(), watch.to('C_OpenSession').length]).toEqual([3 * PART.length, 1]);
  });

  test('closing the token ends an unfinished message', async () => {
    const opened = await open();
    const signatures = [await halfway(opened, 'rsa'), await halfway(opened, 'hmac')];
    await opened.close();
    expect(isInitialized(token)).toBe(false);
    for (const signature of signatures) expect((await refusal(finish(signature))).code).toBe('ERR_INVALID_STATE');
  });

  test('the token verifies with its own public key', async () => {
    const opened = await open();
    const verifier = Signature.getInstance('SHA256withRSA', opened.provider);
    await verifier.initVerify(await opened.findKey({ object: 'rsa' }));
    await verifier.update(WHOLE);
    expect([await verifier.verify(EXPECTED.rsa), await verifier.verify(EXPECTED.rsa)]).toEqual([true, false]);
    expect(['C_VerifyFinalAsync', 'C_VerifyAsync'].map((name) => watch.to(name).length)).toEqual([1, 1]);
  });

  test.each([
    ['rsa', (key) => ({ keys: [key] })],
    ['hmac', (hmacKey) => ({ hmacKey })],
  ])("a document is verified with the token's %s key", async (object, trust) => {
    const key = await (await open()).findKey({ object });
    const signed = await sign('<a>1</a>', { signer: await createSigner(key) });
    expect((await verify(signed, trust(key))).content.text()).toBe('<a>1</a>');
    const forged = await sign('<a>1</a>', {
      signer: await createSigner(
        ...(object === 'rsa' ? [keyPair('rsa', 'other').privateKey] : [randomBytes(32), { algorithm: 'hmac-sha256' }]),
      ),
    });
    expect((await refusal(verify(forged, trust(key)))).code).toBe('ERR_SIGNATURE_MISMATCH');
  });
});
