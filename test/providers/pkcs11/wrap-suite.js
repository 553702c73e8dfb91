// Wrapping keys on any module, compared with OpenSSL.
import { createCipheriv, createPrivateKey, randomBytes, verify } from 'node:crypto';
import { createSigner } from '../../../lib';
import { openToken, TokenCipher } from '../../../lib/engine/pkcs11';
import { keyPair } from '../../support/keys';
import { refusal } from '../../support/run';
import { hex } from './cipher-suite';
import { closedAfterEach, optionsFor, pairObjects, secretObject, store } from './modules';

const WRAPPING_KEY = randomBytes(16);
export const DATA_KEY = randomBytes(32);
const ODD_KEY = randomBytes(20);

export function opensslWrap(transformation, value, iv) {
  const [name, initial] = {
    KW: ['id-aes128-wrap', Buffer.alloc(8, 0xa6)],
    KWP: ['id-aes128-wrap-pad', Buffer.from('a65959a6', 'hex')],
    CBC: ['aes-128-cbc', iv],
    ECB: ['aes-128-ecb', null],
  }[transformation.split('/')[1]];
  const cipher = createCipheriv(name, WRAPPING_KEY, initial).setAutoPadding(transformation.includes('PKCS5'));
  return Buffer.concat([cipher.update(value), cipher.final()]);
}

/**
 * Defines the tests. Call it inside `describe`. It gives a function that opens the token, and readies a cipher.
 *
 * @param transformations - those that the token wraps with. The first must pad.
 * @param kinds - the private keys that it can unwrap, as `keyPair` takes them
 * @param addsZeros - whether it fills a key up with zeros before it pads
 */
export function wrapSuite(token, transformations, { kinds = ['rsa'], addsZeros = false } = {}) {
  const keep = closedAfterEach();
  store(
    token,
    secretObject('wrapping', 'aes', WRAPPING_KEY),
    secretObject('data key', 'aes', DATA_KEY, { EXTRACTABLE: true }),
    secretObject('odd', 'hmac', ODD_KEY, { EXTRACTABLE: true }),
    secretObject('locked in', 'aes', randomBytes(16), { EXTRACTABLE: false }),
    pairObjects(token, 'private', keyPair().privateKey, { EXTRACTABLE: true })[0],
  );
  async function ready(transformation, mode, parameters) {
    const opened = await keep(openToken(optionsFor(token)));
    const find = (object) => opened.findKey({ object });
    const key = await find('wrapping');
    return { opened, find, key, cipher: TokenCipher.getInstance(transformation).init(mode, key, parameters) };
  }
  const [padding] = transformations;
  const parameters = { iv: padding.includes('CBC') ? randomBytes(16) : undefined };
  const signs = async (key, kind) => {
    const signer = await createSigner(key, { algorithm: kind === 'P-256' ? 'ecdsa-sha256' : `${kind}-sha256` });
    const publicKey = { key: keyPair(kind).publicKey, dsaEncoding: 'ieee-p1363' };
    return verify('sha256', DATA_KEY, publicKey, await signer.sign(DATA_KEY));
  };

  test.each(transformations)('%s wraps a key as OpenSSL does, and unwraps it', async (transformation) => {
    const { cipher, key, find } = await ready(transformation, 'wrap');
    const bytes = await cipher.wrap(await find('data key'));
    expect(hex(bytes)).toBe(hex(opensslWrap(transformation, DATA_KEY, cipher.iv)));

    const copy = await cipher.init('unwrap', key, { iv: cipher.iv }).unwrap(bytes, 'aes');
    const block = randomBytes(16);
    const output = await TokenCipher.getInstance('AES/ECB/NoPadding').init('encrypt', copy).final(block);
    expect(hex(output)).toBe(hex(createCipheriv('aes-256-ecb', DATA_KEY, null).update(block)));
  });

  test.each(transformations)('%s wraps 20 bytes as OpenSSL does, or not at all', async (name) => {
    const { cipher, find } = await ready(name, 'wrap');
    const key = await find('odd');
    const outcome = await cipher.wrap(key).then(hex, ({ code }) => code);
    const wrapped = (value) => hex(opensslWrap(name, value, cipher.iv));
    if (/KWP|PKCS5/.test(name)) expect(outcome).toBe(addsZeros ? 'ERR_ALGORITHM_UNSUPPORTED' : wrapped(ODD_KEY));
    // opencryptoki does not say how long an imported secret is, and fills its last block with zeros as PKCS#11 says.
    else expect(outcome).toBe(key.bits === 0 ? wrapped(Buffer.concat([ODD_KEY], 32)) : 'ERR_KEY_UNSUITABLE');
  });

  test.each(kinds)('a private %s key that OpenSSL wrapped signs', async (kind) => {
    const { cipher } = await ready(padding, 'unwrap', parameters);
    const pkcs8 = createPrivateKey(keyPair(kind).privateKey).export({ format: 'der', type: 'pkcs8' });
    const keyType = kind === 'P-256' ? 'ec' : kind;
    const key = await cipher.unwrap(opensslWrap(padding, pkcs8, parameters.iv), keyType);
    expect([key.type, key.keyType, await signs(key, kind)]).toEqual(['private', keyType, true]);
  });

  test('a private key is wrapped and unwrapped, and not as another type', async () => {
    const { cipher, key, find } = await ready(padding, 'wrap', parameters);
    const bytes = await cipher.wrap(await find('private'));
    expect(await signs(await cipher.init('unwrap', key, parameters).unwrap(bytes, 'rsa'), 'rsa')).toBe(true);
    for (const keyType of ['dsa', 'aes'])
      expect((await refusal(cipher.unwrap(bytes, keyType))).code).toBe('ERR_KEY_INVALID');
  });

  test('a wrapped key of a length that the cipher never gives is refused', async () => {
    const { cipher } = await ready(padding, 'unwrap', parameters);
    for (const length of [0, 8, 33])
      expect((await refusal(cipher.unwrap(Buffer.alloc(length), 'aes'))).code).toBe('ERR_KEY_INVALID');
  });

  test('a key that is not extractable is not wrapped', async () => {
    const { cipher, find } = await ready(padding, 'wrap');
    expect((await refusal(cipher.wrap(await find('locked in')))).code).toBe('ERR_KEY_UNSUITABLE');
  });

  return ready;
}
