// opencryptoki.test.js runs this beside a daemon with a blank software token.
import { randomBytes } from 'node:crypto';
import { machine } from 'node:os';
import { openToken, TokenCipher } from '../../../lib/engine/pkcs11';
import { keyPair } from '../../support/keys';
import { mustRun, refusal } from '../../support/run';
import { CASES, cipherSuite, opensslEncrypt } from './cipher-suite';
import { keyTransportSuite } from './key-transport-suite';
import { binding, closedAfterEach, optionsFor, pairObjects, store, watchCalls } from './modules';
import { wrapSuite } from './wrap-suite';

const watch = watchCalls();
const modulePath = `/usr/lib/${machine()}-linux-gnu/libopencryptoki.so.0`;
const token = { label: 'test', pin: 'pin-5173', modulePath, activate: () => undefined };
// 87654321 is the security officer's PIN on a blank token.
const tool = (...args) =>
  mustRun('pkcs11-tool', ['--module', modulePath, '--slot', '3', '--so-pin', '87654321', ...args]);
tool('--init-token', '--label', token.label);
tool('--init-pin', '--login', '--pin', token.pin);

describe('a token cipher', () => {
  cipherSuite(
    token,
    watch,
    CASES.filter(([, name]) => /ECB|CBC/.test(name)),
  );
});

describe('key wrapping', () => {
  wrapSuite(token, ['AES/CBC/PKCS5Padding', 'AES/CBC/NoPadding', 'AES/ECB/NoPadding']);
});

describe('XML Encryption', () => {
  const keep = closedAfterEach();
  store(token, ...pairObjects(token, 'rsa', keyPair().privateKey, { DECRYPT: true }));
  keyTransportSuite(async () => (await keep(openToken(optionsFor(token)))).findKey({ object: 'rsa' }));
});

describe('where only the token can unpad', () => {
  const keep = closedAfterEach();
  const aesKey = async () => (await keep(openToken(optionsFor(token)))).findKey({ object: 'aes-128' });
  const cbc = () => TokenCipher.getInstance('AES/CBC/PKCS5Padding');
  const iv = randomBytes(16);
  const endingIn = (last) => opensslEncrypt('aes-128', 'AES/CBC/NoPadding', Buffer.alloc(48, last), { iv });

  test.each([0, 17, 200])('a last byte of %d gives nothing', async (last) => {
    watch.faults.C_GetMechanismList = () => [binding().CKM_AES_CBC_PAD];
    const cipher = cbc().init('decrypt', await aesKey(), { iv });
    expect((await refusal(cipher.final(endingIn(last)))).code).toBe('ERR_BAD_PADDING');
    await cipher.update(endingIn(last));
    expect((await refusal(cipher.final())).code).toBe('ERR_BAD_PADDING');
  });

  test.each([0, 17, 200])('a wrapped key whose last byte is %d is refused', async (last) => {
    const cipher = cbc().init('unwrap', await aesKey(), { iv });
    expect((await refusal(cipher.unwrap(endingIn(last), 'hmac'))).code).toBe('ERR_KEY_INVALID');
  });
});
