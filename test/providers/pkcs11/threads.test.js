import { constants, verify as opensslVerify } from 'node:crypto';
import { machine } from 'node:os';
import workerThreads from 'node:worker_threads';
import { createTokenSigner, openToken } from '../../../lib/engine/pkcs11';
import { Signature } from '../../../lib/engine/signature';
import { keyPair } from '../../support/keys';
import { describeWith, file, ROOT } from '../../support/needs';
import { refusal, run } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import * as modules from './modules';
import { NO_TPM_MESSAGE, withoutTpm } from './tpm';

const { fromOutside, libraryOf, optionsFor, pairObjects, secretObject, slotOf, store } = modules;
const watch = modules.watchCalls();
const DATA = Buffer.from('a message');
const PROXY = `/usr/lib/${machine()}-linux-gnu/p11-kit-proxy.so`;
const many = (count, call) => Promise.all(Array.from({ length: count }, call));

/** The workers that this test has started. */
const workers = [];
beforeAll(() => {
  const { Worker } = workerThreads;
  jest.spyOn(workerThreads, 'Worker').mockImplementation(function (...args) {
    workers.push(new Worker(...args));
    return workers.at(-1);
  });
});
beforeEach(() => void workers.splice(0));
const living = () => workers.filter(({ threadId }) => threadId !== -1);

/** Signs until a thread has taken over. */
async function warmed(signer) {
  while (watch.takenByThreads === 0) await signer.sign(DATA);
  Object.assign(watch, { calls: [], takenByThreads: 0 });
  return signer;
}

describe.each([
  ['SoftHSM', SOFTHSM_NEEDS, softToken, ['ed25519']],
  ['NSS', modules.NSS_NEEDS, modules.nssToken, []],
])('on %s', (_, needs, makeToken, moreKinds) => {
  describeWith(needs, 'a key that signs often', () => {
    const token = makeToken();
    const keep = modules.closedAfterEach();
    const kinds = ['rsa', 'dsa', 'P-521', ...moreKinds];
    store(token, ...kinds.flatMap((kind) => pairObjects(token, kind, keyPair(kind).privateKey)));
    const lib = libraryOf(token);
    const signerFor = (more) => keep(createTokenSigner(optionsFor(token, { object: 'rsa', ...more })));
    const signs = async (signer) => opensslVerify('sha256', DATA, keyPair().publicKey, await signer.sign(DATA));

    test.each([
      ['rsa', 'rsa-sha256', 'sha256', {}],
      ['rsa', 'rsa-pss-sha384', 'sha384', { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 48 }],
      ['dsa', 'dsa-sha256', 'sha256', {}],
      ['P-521', 'ecdsa-sha512', 'sha512', {}],
      ...moreKinds.map((kind) => [kind, kind, null, {}]),
    ])('%s with %s leaves the event loop no call to the module', async (object, algorithm, hash, padding) => {
      const signer = await warmed(await signerFor({ object, algorithm }));
      const key = { key: keyPair(object).publicKey, dsaEncoding: 'ieee-p1363', ...padding };
      for (const data of [DATA, Buffer.alloc(5000, 1)]) {
        expect(opensslVerify(hash, data, key, await signer.sign(data))).toBe(true);
      }
      expect([watch.takenByThreads, watch.to('C_SignInit'), watch.to('C_SignAsync')]).toEqual([2, [], []]);
    });

    test.each([
      ['a logout', () => fromOutside(token, (_, session) => lib.C_Logout(session))],
      ['the loss of its sessions', () => lib.C_CloseAllSessions(slotOf(token))],
      ['the end of the module', () => lib.C_Finalize()],
    ])('recovers from %s', async (_, disturb) => {
      const signer = await warmed(await signerFor());
      disturb();
      expect([await signs(signer), await signs(signer), watch.to('C_Login').length]).toEqual([true, true, 1]);
      expect(watch.takenByThreads).toBeGreaterThanOrEqual(2);
    });
  });
});

describeWith(SOFTHSM_NEEDS, 'signing threads', () => {
  const token = softToken();
  const keep = modules.closedAfterEach();
  const { privateKey, publicKey } = keyPair();
  store(
    token,
    ...pairObjects(token, 'key', privateKey),
    ...pairObjects(token, 'each-time', privateKey, { ALWAYS_AUTHENTICATE: true }),
    ...pairObjects(token, 'dsa', keyPair('dsa').privateKey),
    secretObject('secret', 'hmac', Buffer.alloc(32, 7)),
  );
  const signerFor = (more) => keep(createTokenSigner(optionsFor(token, { object: 'key', ...more })));
  const signs = async (signer, data = DATA) => opensslVerify('sha256', data, publicKey, await signer.sign(data));

  test.each([
    ['a few signatures', {}, 32, DATA],
    ['a long message', {}, 40, Buffer.alloc(20_000)],
    ['a secret key', { object: 'secret', algorithm: 'hmac-sha256' }, 40, DATA],
    ['a key that wants its PIN each time', { object: 'each-time' }, 40, DATA],
  ])('none is started for %s', async (_, options, count, data) => {
    const signer = await signerFor(options);
    await many(count, () => signer.sign(data));
    expect([watch.to('C_SignAsync').length, workers]).toEqual([count, []]);
  });

  test('there are eight at most, which last until the last user of the module closes', async () => {
    const [signer, other] = [await signerFor({ maxSessions: 12 }), await signerFor()];
    while (workers.length < 8) await many(50, () => signer.sign(DATA));
    expect(await many(1000, () => signs(signer))).not.toContain(false);
    await signer.close();
    expect([workers.length, living().length]).toEqual([8, 8]);
    await other.close();
    expect(living()).toEqual([]);
  });

  test('closing waits for one that is still starting', async () => {
    const signer = await signerFor();
    while (workers.length === 0) await signer.sign(DATA);
    await signer.close();
    expect([watch.takenByThreads, living()]).toEqual([0, []]);
  });

  test('none is started for an algorithm whose signatures are not checked', async () => {
    const key = await (await keep(openToken(optionsFor(token)))).findKey({ object: 'dsa' });
    const signature = Signature.getInstance('NONEwithDSA');
    await signature.initSign(key);
    for (let left = 40; left > 0; left--) {
      signature.update(Buffer.alloc(32, 1));
      await signature.sign();
    }
    expect([watch.to('C_SignAsync').length, workers]).toEqual([40, []]);
  });

  test('a mechanism that the token comes to refuse gives way to the next, on the same session', async () => {
    const signer = await warmed(await signerFor({ maxSessions: 1 }));
    const refusing = (real, session, how, ...rest) =>
      real(session, how.mechanism === modules.binding().CKM_SHA256_RSA_PKCS ? { mechanism: 0x7fff } : how, ...rest);
    watch.faults = { onThread: refusing, C_SignInit: refusing };
    expect([await signs(signer), await signs(signer), watch.to('C_OpenSession')]).toEqual([true, true, []]);
    expect(watch.mechanisms('onThread')).toEqual(['CKM_SHA256_RSA_PKCS', 'CKM_RSA_PKCS']);
    expect([watch.takenByThreads, watch.to('C_SignAsync').length]).toEqual([2, 1]);
  });

  test('a refusal of every mechanism keeps its meaning, and its session', async () => {
    const signer = await warmed(await signerFor({ maxSessions: 1 }));
    const refusing = (real, session, _, ...rest) => real(session, { mechanism: 0x7fff }, ...rest);
    watch.faults = { onThread: refusing, C_SignInit: refusing };
    expect(await refusal(signer.sign(DATA))).toMatchObject({
      code: 'ERR_ALGORITHM_UNSUPPORTED',
      message: expect.stringContaining('CKR_MECHANISM_INVALID'),
    });
    expect(watch.takenByThreads).toBe(1);
    watch.faults = {};
    expect([await signs(signer), watch.to('C_OpenSession')]).toEqual([true, []]);
  });

  test('a signature that fails once it has started is not tried again', async () => {
    const signer = await warmed(await signerFor());
    watch.faults.onThread = (real, session, _, key, __, room) =>
      real(session, { mechanism: modules.binding().CKM_RSA_PKCS }, key, Buffer.alloc(300), room);
    expect((await refusal(signer.sign(DATA))).message).toContain('CKR_GENERAL_ERROR');
    expect([watch.takenByThreads, watch.to('C_SignInit')]).toEqual([1, []]);
  });

  test('a wrong signature from a thread is not given out', async () => {
    const signer = await warmed(await signerFor());
    watch.faults.onThread = (real, session, how, key, _, room) => real(session, how, key, Buffer.from('other'), room);
    expect((await refusal(signer.sign(DATA))).code).toBe('ERR_SIGNER_FAILED');
  });

  describe('in a process of its own', () => {
    /** Runs `ending` after `count` signatures, and prints how many threads were started. */
    function program(count, ending, { flags = [], before = '', uri = token.uri('key'), setup = ':' } = {}) {
      const text = `
        let threads = 0;
        process.on('worker', () => threads++).on('exit', () => console.log(threads));
        ${before}
        require('xmlseal/pkcs11').createTokenSigner(process.argv[1], { pin: process.argv[2] }).then(async (signer) => {
          const signOne = () => signer.sign(Buffer.from('a message'));
          for (let left = ${count}; left > 0; left--) await signOne();
          ${ending}
        });`;
      const args = ['-c', `${setup} && exec "$@"`, 'sh', process.execPath, ...flags, '-e', text, uri, token.pin];
      const { status, stdout, stderr } = run('sh', args, {
        cwd: ROOT,
        env: { ...token.env, ...withoutTpm(token.scratch) },
        timeout: 120_000,
      });
      return { status, threads: Number(stdout), stderr };
    }

    test.each([
      ['is left to end, with its signer open', 1000, '', 0],
      ['exits while a thread starts', 33, 'process.exit(3)', 3],
      ['exits while a thread signs', 1000, 'signOne(); setImmediate(() => process.exit(3))', 3],
    ])('one that %s ends cleanly', (_, count, ending, status) => {
      expect(program(count, ending)).toEqual({ status, threads: 1, stderr: '' });
    });

    test('one that may not start threads signs without', () => {
      const flag = ['--permission', '--experimental-permission'].find((name) =>
        process.allowedNodeEnvironmentFlags.has(name),
      );
      const flags = [flag, '--allow-fs-read=*', '--allow-addons', '--no-warnings'];
      expect(program(100, 'await signer.close()', { flags })).toEqual({ status: 0, threads: 0, stderr: '' });
    });

    test.each(['-v 3000000', '-d 1000000', '-n 28'])('one under ulimit %s signs without threads', (limit) => {
      const ending = 'await Promise.all(Array.from({ length: 1000 }, signOne))';
      expect(program(40, ending, { setup: `ulimit ${limit}` })).toEqual({ status: 0, threads: 0, stderr: '' });
    });

    test('a thread is no part of the request that started it', () => {
      const before = `
        const requests = new (require('node:async_hooks').AsyncLocalStorage)();
        process.on('worker', () => console.error(requests.getStore()));`;
      const ending = 'await requests.run("a request", signOne)';
      expect(program(32, ending, { before })).toEqual({ status: 0, threads: 1, stderr: 'undefined\n' });
    });

    describeWith([file("p11-kit's proxy", PROXY, 'apt-get install p11-kit-modules')], 'behind a proxy', () => {
      test('whose sessions no thread can know, signing goes on and the thread ends', () => {
        const before = `
          let hasEnded = false;
          process.on('worker', (worker) => worker.on('exit', () => (hasEnded = true)));`;
        const ending = `
          while (!hasEnded) await signOne();
          await Promise.all(Array.from({ length: 200 }, signOne));
          await signer.close();`;
        const uri = token.uri('key').replace(token.modulePath, PROXY);
        const { stderr, ...result } = program(0, ending, { before, uri });
        expect([result, stderr.replaceAll(NO_TPM_MESSAGE, '')]).toEqual([{ status: 0, threads: 1 }, '']);
      });
    });

    const runningInstead = (text) => `
      const threadsModule = require('node:worker_threads');
      threadsModule.Worker = class extends threadsModule.Worker {
        constructor(_, options) { super(${JSON.stringify(text)}, options); }
      };`;

    test('after a thread that fails to start, no other is tried', () => {
      const before = runningInstead('throw new Error("no binding")');
      expect(program(1000, 'await signer.close()', { before })).toEqual({ status: 0, threads: 1, stderr: '' });
    });

    test('a thread that dies fails its one signature', () => {
      const before = runningInstead(`
        require('node:worker_threads').parentPort.on('message', () => process.exit()).postMessage('ready')`);
      const ending = `
        let code;
        while (!code) await signOne().catch((error) => (code = error.code));
        for (let left = 100; left > 0; left--) await signOne();
        console.error(code);`;
      expect(program(0, ending, { before })).toEqual({ status: 0, threads: 1, stderr: 'ERR_TOKEN\n' });
    });
  });
});
