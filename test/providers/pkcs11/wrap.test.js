import { createHmac } from 'node:crypto';
import { createSigner } from '../../../lib';
import { describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import { hex } from './cipher-suite';
import { libraryOf, NSS_NEEDS, nssToken, slotOf, watchCalls } from './modules';
import { DATA_KEY, opensslWrap, wrapSuite } from './wrap-suite';

const watch = watchCalls();
const [KW, KWP] = ['AES/KW/NoPadding', 'AES/KWP/NoPadding'];

describe.each([
  ['SoftHSM', SOFTHSM_NEEDS, softToken, []],
  ['NSS', NSS_NEEDS, nssToken, ['AES/CBC/PKCS5Padding', 'AES/ECB/NoPadding']],
])('on %s', (module, needs, makeToken, more) => {
  describeWith(needs, 'key wrapping', () => {
    const token = makeToken();
    const ready = wrapSuite(token, [KWP, KW, ...more], {
      kinds: ['rsa', 'dsa', 'P-256'],
      addsZeros: module === 'SoftHSM',
    });

    test('an unwrapped key outlives its session, but not destroy', async () => {
      const { opened, cipher } = await ready(KW, 'unwrap');
      const bytes = opensslWrap(KW, DATA_KEY);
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

    test('CKM_AES_KEY_WRAP_PAD is used only where it is RFC 5649, and the trial leaves nothing behind', async () => {
      const CKM_AES_KEY_WRAP_KWP = 0x210b;
      watch.faults.C_GetMechanismList = (real) => real().filter((mechanism) => mechanism !== CKM_AES_KEY_WRAP_KWP);
      const { opened, cipher, find } = await ready(KWP, 'wrap');
      const before = await opened.list();
      const wrapping = cipher.wrap(await find('data key'));
      if (module === 'NSS') expect((await refusal(wrapping)).code).toBe('ERR_ALGORITHM_UNSUPPORTED');
      else expect(hex(await wrapping)).toBe(hex(opensslWrap(KWP, DATA_KEY)));
      expect((await opened.list()).keys).toHaveLength(before.keys.length);
    });

    test('a wrapped key of the wrong length is not given out', async () => {
      const { cipher, find } = await ready(KW, 'wrap');
      watch.faults.C_WrapKeyAsync = async (real, ...args) => args.at(-1).subarray(0, (await real()).length + 8);
      expect((await refusal(cipher.wrap(await find('data key')))).code).toBe('ERR_TOKEN');
    });
  });
});
