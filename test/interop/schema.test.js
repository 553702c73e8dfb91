import { join } from 'node:path';
import * as xmlseal from '../../lib';
import { CORPUS, corpus, describeWith, xmllint } from '../support/needs';
import { run, scratchFolder } from '../support/run';
import { decode } from './encodings.cjs';
import { ours } from './ours.cjs';
import { ORDER, ROWS } from './rows.cjs';
import { testKey } from './test-keys.cjs';

describeWith([corpus, xmllint], 'the W3C schemas', () => {
  const scratch = scratchFolder();

  /** What xmllint has against the Signature elements of these documents. */
  function complaints(documents) {
    const files = documents.map((signed, index) => {
      const [signature] = /<(ds:|)Signature .*<\/\1Signature>/s.exec(decode(Buffer.from(signed)).text);
      // XSD lets a validator stop at 18 digits, and libxml2 stops at 24.
      return scratch.write(`${index}.xml`, signature.replace(/(?<=X509SerialNumber>\d{18})\d+/, ''));
    });
    const { stderr } = run('xmllint', [
      '--noout',
      '--nonet',
      '--schema',
      join(CORPUS, 'xsd/xmldsig11-schema.xsd'),
      ...files,
    ]);
    const lines = stderr.trim().split('\n');
    return {
      valid: lines.filter((line) => line.endsWith(' validates')).length,
      other: lines.filter((line) => !line.endsWith(' validates')),
    };
  }

  test('accept our Signature for every row of the matrix', async () => {
    const documents = [];
    for (const { xml, recipe } of ROWS.flatMap(({ samples }) => samples))
      documents.push(await ours(xmlseal).sign(xml, recipe));
    expect(complaints(documents)).toEqual({ valid: documents.length, other: [] });
  });

  test.each(['rsa', 'dsa', 'p384', 'ed25519'])('accept a Signature with every option, made with %s', async (key) => {
    const { privateKey, certificate } = testKey(key);
    const options = {
      signer: await xmlseal.createSigner(privateKey, { certificate }),
      id: 'signature',
      cosign: true,
      keyInfo: { id: 'key', keyName: 'k', keyValue: true, issuerSerial: true, subjectName: true, x509Digest: true },
      objects: [
        { id: 'xml', xml: '<p xmlns="urn:p"/>' },
        { id: 'bytes', bytes: Buffer.from('b'), mimeType: 'text/plain' },
      ],
      references: [
        { uri: '', id: 'all', type: 'urn:type' },
        { uri: '#key' },
        { uri: '#xml' },
        { uri: '#bytes', transforms: ['base64'] },
      ],
    };
    const documents = await Promise.all(['ds', ''].map((prefix) => xmlseal.sign(ORDER, { ...options, prefix })));
    expect(complaints(documents)).toEqual({ valid: 2, other: [] });
  });

  test('refuse a Signature that lacks a part', async () => {
    const signed = String(await ours(xmlseal).sign(ORDER));
    expect(complaints([signed.replace(/<ds:DigestMethod[^>]*>/, '')]).valid).toBe(0);
  });
});
