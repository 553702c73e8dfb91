import { createCipheriv, createHmac, randomBytes } from 'node:crypto';
import { createSigner } from '../../../lib';
import { openToken, TokenCipher } from '../../../lib/engine/pkcs11';
import { describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import { closedAfterEach, libraryOf, NSS_NEEDS, nssToken, optionsFor, secretObject, slotOf, store } from './modules';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const [WRAPPING_KEY, DATA_KEY] = [randomBytes(16), randomBytes(32)];

describe.each([
  ['SoftHSM', SOFTHSM_NEEDS, softToken],
  ['NSS', NSS_NEEDS, nssToken],
])('on %s', (module, needs, makeToken) => {
  describeWith(needs, 'key wrapping', () => {
    const token = makeToken();
    const keep = closedAfterEach();
    store(
      token,
      secretObject('wrapping', 'aes', WRAPPING_KEY),
      secretObject('data key', 'aes', DATA_KEY, { EXTRACTABLE: true }),
      secretObject('locked in', 'aes', randomBytes(16), { EXTRACTABLE: false }),
    );
    const open = () => keep(openToken(optionsFor(token)));

    const wrapped = {
      'AES/KW/NoPadding': () => ['id-aes128-wrap', Buffer.alloc(8, 0xa6)],
      'AES/KWP/NoPadding': () => ['id-aes128-wrap-pad', Buffer.from('a65959a6', 'hex')],
      ...(module === 'NSS' && {
        'AES/CBC/PKCS5Padding': (iv) => ['aes-128-cbc', iv],
        'AES/ECB/NoPadding': () => ['aes-128-ecb', null],
      }),
    };

    test.each(Object.keys(wrapped))('%s wraps a key as OpenSSL does, and unwraps it', async (transformation) => {
      const opened = await open();
      const [key, dataKey] = [
        await opened.findKey({ object: 'wrapping' }),
        await opened.findKey({ object: 'data key' }),
      ];
      const cipher = TokenCipher.getInstance(transformation).init('wrap', key);
      const bytes = await cipher.wrap(dataKey);
      const [name, iv] = wrapped[transformation](cipher.iv);
      const reference = createCipheriv(name, WRAPPING_KEY, iv).setAutoPadding(transformation.includes('PKCS5'));
      expect(hex(bytes)).toBe(hex(Buffer.concat([reference.update(DATA_KEY), reference.final()])));

      const copy = await cipher.init('unwrap', key, { iv: cipher.iv }).unwrap(bytes, 'aes');
      const block = randomBytes(16);
      const output = await TokenCipher.getInstance('AES/ECB/NoPadding').init('encrypt', copy).final(block);
      expect(hex(output)).toBe(hex(createCipheriv('aes-256-ecb', DATA_KEY, null).update(block)));
    });

    test('an unwrapped key outlives its session, but not destroy', async () => {
      const opened = await open();
      const cipher = TokenCipher.getInstance('AES/KW/NoPadding').init(
        'unwrap',
        await opened.findKey({ object: 'wrapping' }),
      );
      const wrapper = createCipheriv('id-aes128-wrap', WRAPPING_KEY, Buffer.alloc(8, 0xa6));
      const bytes = wrapper.update(DATA_KEY);
      const count = async () => (await opened.list()).keys.length;
      const before = await count();
      const key = await cipher.unwrap(bytes, 'hmac');
      const signer = await createSigner(key, { algorithm: 'hmac-sha256' });
      libraryOf(token).C_CloseAllSessions(slotOf(token));
      expect(hex(await signer.sign(bytes))).toBe(createHmac('sha256', DATA_KEY).update(bytes).digest('hex'));
      expect(await count()).toBe(before + 1);
      await key.destroy();
      expect([await count(), (await refusal(signer.sign(bytes))).code]).toEqual([before, 'ERR_INVALID_STATE']);
      expect((await refusal(cipher.unwrap(bytes.reverse(), 'aes'))).code).toBe('ERR_KEY_INVALID');
    });

    test('a key that is not extractable is not wrapped', async () => {
      const opened = await open();
      const cipher = TokenCipher.getInstance('AES/KW/NoPadding').init(
        'wrap',
        await opened.findKey({ object: 'wrapping' }),
      );
      expect((await refusal(cipher.wrap(await opened.findKey({ object: 'locked in' })))).code).toBe(
        'ERR_KEY_UNSUITABLE',
      );
    });
  });
});
