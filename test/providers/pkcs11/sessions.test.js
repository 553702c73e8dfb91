import { verify as opensslVerify } from 'node:crypto';
import { mkdirSync, renameSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { sign, verify } from '../../../lib';
import { createTokenSigner, openToken } from '../../../lib/engine/pkcs11';
import { Signature } from '../../../lib/engine/signature';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import * as modules from './modules';

const {
  ckr,
  failing,
  fromOutside,
  isInitialized,
  libraryOf,
  optionsFor,
  outsider,
  pairObjects,
  slotOf,
  store,
  unless,
} = modules;
const watch = modules.watchCalls();
const DATA = Buffer.from('a message');
const many = (count, call) => Promise.all(Array.from({ length: count }, call));

/** Counts the signatures that are inside the module at once. */
function countOverlap() {
  const count = { now: 0, most: 0 };
  watch.faults.C_SignAsync = (real) => {
    count.most = Math.max(count.most, ++count.now);
    return real().finally(() => count.now--);
  };
  return count;
}

/** Keeps signatures from returning until the function returned is called. */
function stall() {
  let resume;
  const resumed = new Promise((resolve) => (resume = resolve));
  watch.faults.C_SignAsync = (real) => resumed.then(() => real());
  return resume;
}

describe.each([
  ['SoftHSM', SOFTHSM_NEEDS, softToken],
  ['NSS', modules.NSS_NEEDS, modules.nssToken],
])('on %s', (_, needs, makeToken) => {
  describeWith(needs, 'a pool of sessions', () => {
    const token = makeToken();
    const keep = modules.closedAfterEach();
    const { privateKey, publicKey } = keyPair();
    store(token, ...pairObjects(token, 'key', privateKey));
    const lib = libraryOf(token);
    const signerFor = (more) => keep(createTokenSigner(optionsFor(token, { object: 'key', ...more })));
    const signs = async (signer) => opensslVerify('sha256', DATA, publicKey, await signer.sign(DATA));

    test('signs 2,000 documents at once over 4 sessions that are closed from outside, and leaks none', async () => {
      const opened = [];
      const isOpen = (session) => unless('CKR_SESSION_HANDLE_INVALID', () => lib.C_GetSessionInfo(session));
      let [mostOpen, closures, started] = [0, 0, 0];
      watch.faults.C_OpenSession = (real) => {
        opened.push(real());
        mostOpen = Math.max(mostOpen, opened.filter(isOpen).length);
        return opened.at(-1);
      };
      // Closing a session while a thread is inside it crashes these modules, so each closure waits for those calls.
      const running = new Set();
      let closing = Promise.resolve();
      const signAmidClosures = async (real, session) => {
        if (++started % 50 === 0) {
          const close =
            started % 200 === 0 ? () => lib.C_CloseAllSessions(slotOf(token)) : () => lib.C_CloseSession(session);
          closing = Promise.allSettled(running)
            .then(close)
            .then(() => closures++);
        }
        const call = closing.then(() => real());
        running.add(call);
        return call.finally(() => running.delete(call));
      };
      watch.faults.C_SignAsync = watch.faults.onThread = signAmidClosures;
      // Finalizing would close whatever had leaked.
      watch.faults.C_Finalize = (real) => ((leaked = opened.filter(isOpen)), real());
      let leaked;

      const signer = await signerFor({ maxSessions: 4 });
      const documents = await many(2000, (_, index) => sign(`<n>${index}</n>`, { signer }));
      await signer.close();

      for (const [index, signed] of documents.entries()) {
        expect((await verify(signed, { keys: [publicKey] })).content.text()).toBe(`<n>${index}</n>`);
      }
      expect(closures).toBeGreaterThanOrEqual(40);
      expect(opened.length).toBeGreaterThan(closures);
      expect(watch.takenByThreads).toBeGreaterThan(0);
      expect([mostOpen, leaked, isInitialized(token)]).toEqual([4, [], false]);
    });

    test('signs on other threads, as many at once as it has sessions', async () => {
      const count = countOverlap();
      const signer = await signerFor({ maxSessions: 3 });
      expect(await many(30, () => signs(signer))).not.toContain(false);
      expect([count.most, watch.to('C_Sign').length]).toEqual([3, 0]);
    });

    test('logs in again after a logout from outside', async () => {
      const signer = await signerFor();
      await many(4, () => signer.sign(DATA));
      fromOutside(token, (_, session) => lib.C_Logout(session));
      expect(await many(20, () => signs(signer))).not.toContain(false);
      expect(watch.to('C_Login')).toHaveLength(2);
    });

    test('starts the module again after it was finalized from outside', async () => {
      const signer = await signerFor();
      await many(4, () => signer.sign(DATA));
      lib.C_Finalize();
      expect(await many(20, () => signs(signer))).not.toContain(false);
    });

    test('two signers do not log each other out or finalize the module', async () => {
      const [first, second] = [await signerFor(), await signerFor()];
      await first.close();
      expect(await signs(second)).toBe(true);
      await second[Symbol.asyncDispose]();
      const counts = ['C_Initialize', 'C_Login', 'C_Logout', 'C_Finalize'].map((name) => watch.to(name).length);
      expect([counts, isInitialized(token)]).toEqual([[1, 1, 0, 1], false]);
    });

    test.each(['before', 'after'])('other code that came %s us keeps the module and its login', async (order) => {
      const early = order === 'before' && outsider(token);
      const signer = await signerFor();
      const other = early || outsider(token);
      expect(await signs(signer)).toBe(true);
      await signer.close();
      const CKS_RW_USER_FUNCTIONS = 3;
      expect(lib.C_GetSessionInfo(other.session).state).toBe(CKS_RW_USER_FUNCTIONS);
      other.leave();
      await (await signerFor()).close();
      expect(isInitialized(token)).toBe(false);
    });

    test('closing lets waiting signatures finish, and refuses later ones', async () => {
      const signer = await signerFor({ maxSessions: 2 });
      const waiting = many(10, () => signs(signer));
      await Promise.all([signer.close(), signer.close()]);
      expect(await waiting).not.toContain(false);
      expect((await refusal(signer.sign(DATA))).code).toBe('ERR_INVALID_STATE');
    });
  });
});

describeWith(SOFTHSM_NEEDS, 'staying up', () => {
  const token = softToken();
  const keep = modules.closedAfterEach();
  const { privateKey, publicKey } = keyPair();
  store(token, ...pairObjects(token, 'key', privateKey), modules.secretObject('secret', 'hmac', Buffer.alloc(32, 7)));
  const lib = libraryOf(token);
  const signerFor = (more) => keep(createTokenSigner(optionsFor(token, { object: 'key', ...more })));
  const signs = async (signer) => opensslVerify('sha256', DATA, publicKey, await signer.sign(DATA));

  test('a token that is taken out is reported, and used again when it is back', async () => {
    const signer = await signerFor();
    const [folder, away] = [token.scratch.path('tokens'), token.scratch.path('away')];
    const swap = (from, to) => {
      lib.C_Finalize();
      renameSync(from, to);
    };
    swap(folder, away);
    mkdirSync(folder);
    token.addToken('test');
    watch.calls = [];
    expect(await refusal(signer.sign(DATA))).toMatchObject({
      code: 'ERR_TOKEN_NOT_FOUND',
      message: expect.stringContaining('Insert it'),
    });
    // The token in its place has the same label and another serial number.
    expect(watch.to('C_Login')).toEqual([]);
    swap(folder, token.scratch.path('other'));
    renameSync(away, folder);
    expect(await signs(signer)).toBe(true);
  });

  async function longMessageSigner() {
    const signature = Signature.getInstance('SHA256withRSA');
    await signature.initSign(await (await keep(openToken(optionsFor(token)))).findKey({ object: 'key' }));
    return { sign: () => signature.update(Buffer.alloc(2 << 20)).then(() => signature.sign()) };
  }

  test.each([
    ['a secret key', 'secret', () => signerFor({ object: 'secret', algorithm: 'hmac-sha256' }), 0],
    ['a private key', 'key', () => signerFor(), 60_000],
    ['a private key whose long message is not checked', 'key', longMessageSigner, 0],
  ])(
    '%s is found again when its old session and object handles have come to mean others',
    async (_, object, open, delay) => {
      const signer = await open();
      const expected = await signer.sign(DATA);
      const start = performance.now();
      const [[ourSession, , ourKey]] = watch.to('C_SignInit');
      lib.C_Finalize();
      lib.C_Initialize({ flags: 2 });
      // SoftHSM counts its handles from 1 again. Other code now gets our session's, and a key of its own gets our key's.
      const session = lib.C_OpenSession(slotOf(token), 6);
      lib.C_Login(session, 1, token.pin);
      const decoy =
        object === 'key'
          ? pairObjects(token, 'decoy', keyPair('rsa', 'other').privateKey)[0]
          : modules.secretObject('decoy', 'hmac', Buffer.alloc(32));
      const made = Array.from({ length: 5 }, () => lib.C_CreateObject(session, modules.templateOf(decoy)));
      expect([session, ...made]).toEqual(expect.arrayContaining([ourSession, ourKey]));
      const later = jest.spyOn(performance, 'now').mockReturnValue(start + delay);
      expect(await signer.sign(DATA).finally(() => later.mockRestore())).toEqual(expected);
    },
  );

  test('another key that took the label and ID is not used', async () => {
    store(token, ...pairObjects(token, 'replaced', keyPair('P-256').privateKey));
    const signer = await signerFor({ object: 'replaced' });
    modules.remove(token, { LABEL: 'replaced' });
    store(token, ...pairObjects(token, 'replaced', keyPair('P-256', 'other').privateKey));
    expect((await refusal(signer.sign(DATA))).code).toBe('ERR_TOKEN_KEY_NOT_FOUND');
    expect(watch.to('C_SignAsync')).toEqual([]);
  });

  test('a loss is recovered once, not for ever', async () => {
    const signer = await signerFor();
    watch.faults.C_SignInit = failing('DEVICE_REMOVED');
    expect((await refusal(signer.sign(DATA))).code).toBe('ERR_TOKEN_NOT_FOUND');
    expect(watch.to('C_SignInit')).toHaveLength(2);
    watch.faults = {};
    expect(await signs(signer)).toBe(true);
  });

  test('the next in line reaches the token before the last caller goes on', async () => {
    const signer = await signerFor({ maxSessions: 1 });
    const started = await many(3, () => signer.sign(DATA).then(() => watch.to('C_SignAsync').length));
    expect(started).toEqual([2, 3, 3]);
  });

  test('a failed signature leaves its session for the next', async () => {
    const signer = await signerFor({ maxSessions: 1 });
    watch.faults.C_SignAsync = (real) => real().then(() => Promise.reject(ckr('FUNCTION_FAILED')));
    expect((await refusal(signer.sign(DATA))).code).toBe('ERR_TOKEN');
    watch.faults = {};
    expect([await signs(signer), watch.to('C_OpenSession').length]).toEqual([true, 1]);
  });

  test('an abort frees the caller at once, and takes a waiting signature out of the line', async () => {
    const signer = await signerFor({ maxSessions: 1 });
    const resume = stall();
    const controller = new AbortController();
    const refused = many(3, () => refusal(signer.sign(DATA, { signal: controller.signal })));
    await setImmediate();
    controller.abort();
    expect((await refused).map(({ code }) => code)).toEqual(Array(3).fill('ERR_ABORTED'));
    resume();
    expect([await signs(signer), watch.to('C_SignInit').length, watch.to('C_OpenSession').length]).toEqual([
      true,
      2,
      1,
    ]);
  });

  test('a token with fewer sessions than the pool is waited for', async () => {
    const signer = await signerFor({ maxSessions: 8 });
    watch.faults.C_OpenSession = failing('SESSION_COUNT');
    expect(await many(30, () => signs(signer))).not.toContain(false);
    watch.faults = {};
    const count = countOverlap();
    await many(30, () => signer.sign(DATA));
    expect(count.most).toBe(8);
  });

  test('a module without read-only sessions gets read-write ones', async () => {
    watch.faults.C_OpenSession = (real, _, flags) => (flags & 2 ? real() : failing('ARGUMENTS_BAD')());
    expect(await signs(await signerFor())).toBe(true);
  });

  test('a module that cannot lock is never called from two threads', async () => {
    watch.faults.C_Initialize = (real, { flags }) => (flags ? failing('CANT_LOCK')() : real());
    const count = countOverlap();
    const signers = [await signerFor(), await signerFor()];
    watch.faults.C_SignInit = (real) => (count.now > 0 ? failing('GENERAL_ERROR')() : real());
    expect(await many(20, (_, index) => signs(signers[index % 2]))).not.toContain(false);
    expect(count.most).toBe(1);
  });

  test('a module in use is not started with other parameters', async () => {
    await signerFor();
    expect((await refusal(signerFor({ moduleParameters: 'other' }))).code).toBe('ERR_TOKEN_MODULE');
  });
});
