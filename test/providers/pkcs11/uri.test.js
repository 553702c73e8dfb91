import fc from 'fast-check';
import { readRequest } from '../../../lib/providers/pkcs11/options';
import { formatUri, parseUri } from '../../../lib/providers/pkcs11/uri';
import { refusal } from '../../support/run';

describe('a PKCS#11 URI', () => {
  test.each([
    ['pkcs11:', {}],
    ['PKCS11:Token=a;', { token: 'a' }],
    [
      'pkcs11:token=A%20b%3Bc;object=Schl%C3%BCssel;type=private',
      { token: 'A b;c', object: 'Schlüssel', type: 'private' },
    ],
    ['pkcs11:object=a+b=c&d', { object: 'a+b=c&d' }],
    ['pkcs11:id=%00%ffA;serial=', { id: Buffer.from([0, 255, 65]), serial: '' }],
    ['pkcs11:slot-id=12;library-version=2.6', { slotId: 12, libraryVersion: '2.6' }],
    ['pkcs11:?module-path=/a/b.so&pin-source=file:/c?d', { modulePath: '/a/b.so', pinSource: 'file:/c?d' }],
    ['pkcs11:pin-source=/c?module-name=m&vendor-thing=1', { pinSource: '/c', moduleName: 'm' }],
  ])('%s is read', (uri, fields) => expect(parseUri(uri)).toEqual(fields));

  test.each([
    ['token=a', 'must start with'],
    ['pkcs11:token', 'name=value'],
    ['pkcs11:token=a;token=b', 'token is given twice'],
    ['pkcs11:object=100%', '%25'],
    ['pkcs11:object=%ff', 'not UTF-8'],
    ['pkcs11:?module-path=/a.so%00b', 'not UTF-8'],
    ['pkcs11:objekt=a', 'can have only token, serial'],
    ['pkcs11:__proto__=a', 'can have only'],
    ['pkcs11:type=constructor', 'type must be one of'],
    ['pkcs11:slot-id=0x1', 'decimal'],
    ['pkcs11:library-version=two', 'look like 2.6'],
    ['pkcs11:module-path=/a.so', 'belongs after'],
    ['pkcs11:?module-path=/a.so&pin-value=1;object=a', 'object stands inside pin-value'],
    ['pkcs11:pin-value=1&module-path=/a.so', 'module-path stands inside pin-value'],
    ['pkcs11:?object=a', 'belongs before'],
    ['pkcs11:?pin-source=/a&pin-value=1', 'both'],
  ])('%s is refused', async (uri, words) => {
    const expected = { code: 'ERR_INVALID_ARGUMENT', message: expect.stringContaining(words) };
    expect(await refusal(() => parseUri(uri))).toMatchObject(expected);
  });

  test.each([
    'pkcs11:?module-path=/a.so?pin=7391',
    'pkcs11:?module-name=a;pin_value=7391',
    'pkcs11:?module-path=/a.so;pin-value=7391',
    'pkcs11:pin=7391',
    'pkcs11:7391',
    'pkcs11:?pin-value=7391%',
  ])('the error for %s does not show the PIN', async (uri) =>
    expect((await refusal(() => parseUri(uri))).message).not.toContain('7391'),
  );

  test('reads back what it wrote', () => {
    const label = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !text.includes('\0'));
    const property = fc.property(label, fc.uint8Array({ minLength: 1 }), (object, id) => {
      expect(parseUri(formatUri({ object, id }))).toEqual({ object, id: Buffer.from(id) });
    });
    fc.assert(property);
  });

  test('whatever the text, only an XmlSealError is thrown', () => {
    const words = ['token', 'id', 'type', 'slot-id', 'pin-value', 'module-path', '=', ';', '?', '&', '%', '%c3', '\n'];
    const piece = fc.oneof(fc.constantFrom(...words, '\ud800'), fc.string({ unit: 'binary', maxLength: 2 }));
    const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      try {
        parseUri(`pkcs11:${pieces.join('')}`);
        return true;
      } catch (error) {
        return error.name === 'XmlSealError';
      }
    });
    fc.assert(property, { numRuns: 5000 });
  });
});

describe('options beside a URI', () => {
  test('add to it, and may repeat it', () => {
    expect(readRequest('pkcs11:token=a;id=%01%AB', { id: '01:ab', object: 'b', serial: undefined })).toEqual({
      token: 'a',
      object: 'b',
      id: Uint8Array.of(1, 0xab),
    });
  });

  test.each([
    ['pkcs11:token=a', { token: 'b' }, 'token is given twice'],
    ['pkcs11:id=%01', { id: '02' }, 'id is given twice'],
    [undefined, undefined, 'a PKCS#11 URI'],
    ['pkcs11:', null, 'a PKCS#11 URI'],
    [{ id: '1' }, undefined, 'pairs of hexadecimal'],
    [{ object: 7 }, undefined, 'object must be a string'],
    [{ pin: 7391 }, undefined, 'pin must be a string or a function'],
    [{ maxSessions: 0 }, undefined, 'maxSessions'],
    [{ slotId: '1' }, undefined, 'slotId'],
  ])('%j with %j is refused', async (uri, options, words) => {
    const expected = { code: 'ERR_INVALID_ARGUMENT', message: expect.stringContaining(words) };
    expect(await refusal(() => readRequest(uri, options))).toMatchObject(expected);
  });
});
