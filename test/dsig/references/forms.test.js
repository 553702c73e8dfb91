// The forms of Reference and Signature that other signers write. Each is judged in memory and as a streamed file.
import { sign, verify } from '../../../lib';
import { verifyFile } from '../../../lib/file';
import {
  append,
  DSIG,
  ENVELOPED,
  EXCLUSIVE,
  INCLUSIVE,
  reference,
  SECRET,
  signature,
  transform,
  xpath,
} from '../../rules/handmade.mjs';
import { changed, check, ITEM, NOTE, ORDER, verdict } from '../../rules/support';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { refusal, scratchFolder } from '../../support/run';
import { caseFile, cases, testSigner } from '../sign/templates';

const { write } = scratchFolder();
const PARTIAL = 'ERR_PARTIAL_COVERAGE';
const MISMATCH = 'ERR_DIGEST_MISMATCH';

/** Comments after the root make the file too large for memory, so it is streamed or refused with ERR_LIMIT. */
function streamedVerdict(xml, options) {
  const limits = { maxDocumentBytes: 1e6 };
  return verifyFile(write('large.xml', xml + '<!---->'.repeat(150_000)), { hmacKey: SECRET, limits, ...options }).then(
    () => 'valid',
    ({ code }) => code,
  );
}

async function expectVerdict(xml, options, expected) {
  expect([await verdict(xml, options), await streamedVerdict(xml, options)]).toEqual([expected, expected]);
}

describeWith([cases], 'the reported file', () => {
  const checkCase = (name, options) =>
    verify(caseFile(`formats/${name}.xml`), { keys: [caseFile('rsa.crt')], ...options });

  test.each(['enveloped-without-uri', 'clickonce', 'c14n-before-enveloped'])('%s covers its document', async (name) => {
    expect((await checkCase(name)).content.coversDocument).toBe(true);
  });

  test('ebics covers the two authenticate elements', async () => {
    const { content } = await checkCase('ebics', {
      signatureElement: '{urn:org:ebics:H004}AuthSignature',
      allowPartial: true,
    });
    expect(content.text().replace(/ xmlns(:ds)?="[^"]*"/g, '')).toBe(
      '<header authenticate="true">h</header><key authenticate="true">k</key>',
    );
  });
});

describe('a Reference with no URI', () => {
  const signed = append(ORDER, signature(reference(undefined, ORDER, { transforms: [ENVELOPED] })));

  test('means the document if it has the enveloped transform, and resolve is not asked', async () => {
    const resolve = jest.fn(() => ORDER);
    const { content } = await check(signed, { resolve });
    expect([content.uri, content.coversDocument, content.text()]).toEqual([undefined, true, ORDER]);
    await expectVerdict(signed, { mustCover: '#n' }, 'valid');
    await expectVerdict(changed(signed, 'tea', 'gin'), { resolve }, MISMATCH);
    await expectVerdict(`<wrapper>${signed}</wrapper>`, { resolve }, MISMATCH);
    expect(resolve).not.toHaveBeenCalled();
  });

  test('covers nothing of the document without it, even if resolve gives the same bytes', async () => {
    const xml = append(ORDER, signature(reference(undefined, ORDER)));
    await expectVerdict(xml, { resolve: () => ORDER }, PARTIAL);
    await expectVerdict(xml, { resolve: () => ORDER, mustCover: '#i' }, PARTIAL);
  });
});

describe('an XPointer', () => {
  const over = (uri, content, xml = ORDER) => append(xml, signature(reference(uri, content)));

  test.each([
    ['#xpointer(//item)', ITEM],
    ['#xpointer(/order/*[position()%20%3C%203])', ITEM + NOTE],
    ['#element(/1/2)', NOTE],
    ['#xmlns(q=urn:none)xpointer(//q:a)xpointer(//note)', NOTE],
  ])('%s gives its subtrees', async (uri, expected) => {
    expect((await check(over(uri, expected), { allowPartial: true })).content.text()).toBe(expected);
  });

  test.each(['#xpointer(//none)', '#xpointer(//item', '#xpointer(//item[)'])('%s is unresolved', async (uri) => {
    expect(await verdict(over(uri, ITEM), { allowPartial: true })).toBe('ERR_REFERENCE_UNRESOLVED');
  });

  test('covers what it identifies, and no more', async () => {
    const signed = over('#xpointer(//item)', ITEM);
    const verdicts = await Promise.all(
      [undefined, '#i', '#n', '/order'].map((mustCover) => verdict(signed, { mustCover })),
    );
    expect(verdicts).toEqual([PARTIAL, 'valid', PARTIAL, PARTIAL]);
    expect(await verdict(over('#xpointer(//item/text())', 'tea'), { mustCover: '#i' })).toBe(PARTIAL);
    expect(await verdict(changed(signed, '<note', '<item>gin</item>$&'), { allowPartial: true })).toBe(MISMATCH);
  });

  test('does not cover an element put in the place of one that was moved', async () => {
    const moved = changed(over('#xpointer(//old/*)', ITEM), ITEM, `<item>gin</item><old>${ITEM}</old>`);
    expect(await verdict(moved, { mustCover: '/order/item' })).toBe(PARTIAL);
  });

  test('is kept within the XPath budget, and is never judged from a skeleton', async () => {
    const signed = over('#xpointer(//item)', ITEM);
    expect(await verdict(signed, { allowPartial: true, limits: { maxXPathSteps: 20 } })).toBe('ERR_LIMIT');
    expect(await streamedVerdict(signed, { mustCover: '#i' })).toBe('ERR_LIMIT');
    await expectVerdict(over("#xpointer(id('i'))", ITEM), { mustCover: '#i' }, 'valid');
  });
});

describe('signatureElement', () => {
  const named = { signatureElement: '{urn:e}Auth' };
  const renamed = (markup) =>
    markup.replace('<Signature ', '<e:Auth xmlns:e="urn:e" ').replace('</Signature>', '</e:Auth>');
  const auth = (...references) => renamed(signature(references));
  const signed = append(ORDER, auth(reference('', ORDER, { transforms: [ENVELOPED] })));

  test('takes the place of ds:Signature', async () => {
    await expectVerdict(signed, { ...named, mustCover: '#i' }, 'valid');
    await expectVerdict(changed(signed, 'tea', 'gin'), named, MISMATCH);
    await expectVerdict(append(ORDER, auth(reference('#i', ITEM))), { ...named, mustCover: '#n' }, PARTIAL);
    await expectVerdict(append(signed, `<Signature xmlns="${DSIG}"/>`), named, MISMATCH);
    await expectVerdict(signed, {}, 'ERR_SIGNATURE_NOT_FOUND');
  });

  test('is named by the error that its absence gives', async () => {
    const error = await refusal(check(signed));
    expect([error.option, error.message]).toEqual(['signatureElement', expect.stringContaining('{urn:e}Auth')]);
  });

  test('leaves a ds:Signature as content, which an XPath cannot drop unnoticed', async () => {
    const xml = append(
      ORDER,
      renamed(
        signature(reference('', ORDER, { transforms: [ENVELOPED, xpath('not(ancestor-or-self::ds:Signature)')] }), {
          attributes: ` xmlns:ds="${DSIG}"`,
        }),
      ),
    );
    expect(await verdict(xml, named)).toBe('valid');
    expect(await verdict(append(xml, `<Signature xmlns="${DSIG}">unsigned</Signature>`), named)).toBe(PARTIAL);
  });

  test.each(['ds', ''])('is written by sign, with the prefix %p', async (prefix) => {
    const signer = await testSigner();
    const xml = await sign(ORDER, { signer, prefix, ...named });
    expect((await verify(xml, { keys: [signer.certificates[0].pem], ...named })).content.text()).toBe(ORDER);
  });

  test('must be a namespace and a name', async () => {
    expect(await verdict(signed, { signatureElement: 'e:Auth' })).toBe('ERR_INVALID_ARGUMENT');
  });
});

test("Microsoft's URIs for SHA-2 are aliases", async () => {
  for (const hash of ['sha256', 'sha512']) {
    const whole = reference('', ORDER, { transforms: [ENVELOPED], digest: hash }).replace(
      'http://www.w3.org/2001/04/xmlenc#',
      DSIG,
    );
    const { privateKey, publicKey } = keyPair();
    const xml = append(
      ORDER,
      signature(whole, { algorithm: `rsa-${hash}`, key: privateKey, uri: `${DSIG}rsa-${hash}` }),
    );
    const { signatures, content } = await verify(xml, { keys: [publicKey] });
    expect([signatures[0].algorithm, content.digest]).toEqual([`rsa-${hash}`, hash]);
  }
});

describe('C14N before the enveloped transform', () => {
  const signedWith = (...transforms) =>
    append(ORDER, signature(reference('', ORDER, { transforms }), { attributes: ` xmlns:ds="${DSIG}"` }));

  test('leaves the removing to an XPath', async () => {
    const signed = signedWith(transform(INCLUSIVE), ENVELOPED, xpath('not(ancestor-or-self::ds:Signature)'));
    expect(await verdict(signed, { mustCover: '#i' })).toBe('valid');
    expect(await verdict(changed(signed, 'tea', 'gin'))).toBe(MISMATCH);
  });

  test('is refused by sign if nothing else removes the Signature', async () => {
    const references = [{ uri: '', transforms: ['c14n', 'enveloped-signature'] }];
    expect(await refusal(sign(ORDER, { signer: await testSigner(), references }))).toMatchObject({
      code: 'ERR_TRANSFORM_FAILED',
      message: expect.stringMatching(/must come first/),
    });
  });

  test('removes nothing by itself', async () => {
    expect(await verdict(signedWith(transform(EXCLUSIVE), ENVELOPED))).toBe(MISMATCH);
  });
});
