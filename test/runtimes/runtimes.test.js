// The packed package in every runtime. What a runtime signs is verified here, by the Node build under OpenSSL.
import iconv from 'iconv-lite';
import { sign as nodeSign } from 'node:crypto';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { verify } from '../../lib';
import { decrypt } from '../../lib/xmlenc';
import { installInto, pack, registry } from '../package/project';
import { corpusFile } from '../support/corpus';
import { keyPair } from '../support/keys';
import { corpus, describeWith } from '../support/needs';
import { scratchFolder } from '../support/run';
import { HOSTS } from './hosts';
import { CHARSETS, CORPUS_CASES, DOCUMENT, makeInput, RECIPIENTS, SIGNING, TEXTS, WEB_ALGORITHMS } from './input';

const UNSUPPORTED = 'ERR_ALGORITHM_UNSUPPORTED';
const bytesOf = (text) => Buffer.from(text, 'latin1');
const signedText = async (xml, key = keyPair().publicKey) => (await verify(xml, { keys: [key] })).content.text();

describeWith([registry], 'the packed package', () => {
  const scratch = scratchFolder();
  const project = scratch.path('project');
  let prepared;

  async function prepare() {
    installInto(project, pack(scratch.folder));
    copyFileSync(join(__dirname, 'checks.mjs'), join(project, 'checks.mjs'));
    writeFileSync(join(project, 'input.mjs'), `export default ${JSON.stringify(await makeInput())};`);
  }

  for (const host of HOSTS) {
    describeWith(host.needs, `in ${host.name}`, () => {
      let report;
      beforeAll(async () => {
        await (prepared ??= prepare());
        report = JSON.parse(host.run(project));
      });

      test(`resolves to the ${host.build} build`, () => {
        expect(report.providers).toEqual([...(host.build === 'node' ? ['node'] : []), 'webcrypto', 'noble']);
        if (host.isBare) expect(report.nodeGlobals).toEqual([]);
      });

      test('has one provider registry for all subpaths', () => {
        expect(report.sharedRegistry).toBe('ERR_SIGNATURE_MISMATCH');
      });

      for (const { name, kind } of SIGNING) {
        if (host.lacks?.test(name)) {
          test(`says that it lacks ${name}`, () => {
            expect([report.signed[name], report.verified[name]]).toEqual([UNSUPPORTED, UNSUPPORTED]);
          });
          continue;
        }
        test(`signs and verifies ${name}`, async () => {
          expect(report.verified[name]).toEqual([DOCUMENT, 'ERR_SIGNATURE_MISMATCH']);
          expect(report.signed[name]).toMatch(/^<order>/);
          expect(await signedText(report.signed[name], keyPair(kind).publicKey)).toBe(DOCUMENT);
        });
      }

      test.each(Object.keys(WEB_ALGORITHMS))('signs %s with a non-extractable key', async (algorithm) => {
        expect(report.nonExtractable[algorithm]).toMatchObject({ content: DOCUMENT });
        const { signed, spki } = report.nonExtractable[algorithm];
        expect((await verify(signed, { keys: [bytesOf(spki)] })).signatures[0].algorithm).toBe(algorithm);
      });

      test.each(['aes', 'des'])('signs with a key file encrypted by %s', async (cipher) => {
        expect(report.encryptedKeys[cipher]).toMatch(/^<order>/);
        expect(await signedText(report.encryptedKeys[cipher])).toBe(DOCUMENT);
      });

      test('signs in parts, and through a remote signer', async () => {
        const expected = nodeSign('sha256', Buffer.from('in two parts'), keyPair().privateKey);
        expect(report.engine).toBe(expected.toString('latin1'));
        expect(await signedText(report.remote)).toBe(DOCUMENT);
      });

      test('loads certificate paths, XPath, the DOM and explain on first use', () => {
        expect([report.trust, report.dom, report.explained]).toEqual(['CN=Test', 'Thé 東京 😀', 'reformatted']);
      });

      test('signs and verifies SAML', () => {
        expect(report.saml).toEqual({
          nameId: 'ada@example.com.test',
          forged: 'ERR_DIGEST_MISMATCH',
          relayState: 'é',
          encrypted: ['ada@example.com.test', 'ERR_SAML_REPLAY'],
          large: 'ERR_LIMIT',
          notDeflated: 'ERR_XML_ENCODING',
        });
      });

      test('signs and verifies SOAP', () => expect(report.soap).toEqual([true, 'ERR_DIGEST_MISMATCH']));

      test('signs XAdES, and checks a timestamp', () => expect(report.xades).toEqual(['B', 'T']));

      test.each(RECIPIENTS)('encrypts and decrypts with %s', async (kind) => {
        expect(report.decrypted[kind]).toEqual([DOCUMENT, 'ERR_DECRYPTION_FAILED']);
        expect(report.encrypted[kind]).toMatch(/^<order><xenc:EncryptedData/);
        expect((await decrypt(report.encrypted[kind], { keys: [keyPair(kind).privateKey] })).text()).toBe(DOCUMENT);
      });

      test('verifies ML-DSA', () => expect(report.postQuantum).toBe(DOCUMENT));

      test('signs and verifies a SignedObject', () => {
        expect(report.signedObject).toEqual([{ role: 'réader' }, 'ERR_DIGEST_MISMATCH']);
      });

      test('reads bytes from a resizable buffer', () => expect(report.resizable).toBe(DOCUMENT));

      test('gives each byte of the single-byte encodings its meaning in XML', () => {
        const differences = Object.entries(CHARSETS).flatMap(([name, expected]) =>
          expected.flatMap((text, i) =>
            report.charsets[name][i] === text ? [] : `${name} ${(0x80 + i).toString(16)}`,
          ),
        );
        expect(differences).toEqual([]);
      });

      test.each(Object.entries(TEXTS))('signs a document in %s', async (encoding, text) => {
        expect(report.signedBytes[encoding]).toMatch(/^</);
        const signed = bytesOf(report.signedBytes[encoding]);
        expect(await signedText(signed)).toBe(`<a>${text}</a>`);
        expect(iconv.decode(signed, encoding)).toContain(`<note>${text}</note>`);
      });

      describeWith([corpus], 'on the conformance corpus', () => {
        test('gives the expected canonical bytes', () => {
          for (const { id, expected } of Object.values(CORPUS_CASES.c14n)) {
            expect([id, report.corpusC14n[id]]).toEqual([id, corpusFile(expected).toString('latin1')]);
          }
        });

        test('gives each verdict, or says that it lacks the algorithm', () => {
          const wrong = Object.values(CORPUS_CASES.signatures).flatMap(({ id, expect: verdict, features }) => {
            const outcome = report.corpusSignatures[id];
            const whenValid = host.lacks?.test(features.join(' ')) ? UNSUPPORTED : 'valid';
            const isRight = verdict === 'valid' ? outcome === whenValid : outcome.startsWith('ERR_');
            return isRight ? [] : `${id} (${features}): ${outcome}`;
          });
          expect(wrong).toEqual([]);
        });
      });
    });
  }
});
