import { createHash } from 'node:crypto';
import { canonicalize } from '../../lib/c14n/canonicalize';
import { decrypt } from '../../lib/xmlenc';
import { corpusCases, corpusFile } from '../support/corpus';
import { corpus, describeWith } from '../support/needs';
import { refusal } from '../support/run';

/** Finite-field Diffie-Hellman, and xmlsec's own form for ML-KEM. */
const isLeftOut = ({ features }) => features.some((name) => ['dh', 'dh-es', 'xmlsec-extension'].includes(name));

function open({ file, privateKey, secretKey, password, originatorKey, dtd, result }) {
  const read = (path) => path && corpusFile(path);
  const keys = { keys: read(privateKey), secretKey: read(secretKey), password, originators: read(originatorKey) };
  return decrypt(corpusFile(file), {
    ...keys,
    allowCbc: true,
    allowLegacy: true,
    allowDtd: dtd,
    raw: result === 'bytes',
  });
}

describeWith([corpus], 'the XML Encryption corpus', () => {
  const cases = corpusCases('encryption.json');
  const supported = cases.filter((one) => !isLeftOut(one));

  test('has 171 of its 185 cases outside the families that are left out', () => {
    expect([supported.length, cases.length]).toEqual([171, 185]);
  });

  test.each(supported.filter((one) => one.expect === 'plaintext'))('$id decrypts', async (one) => {
    const { bytes } = await open(one);
    const result =
      one.result === 'bytes' ? bytes : await canonicalize(bytes, { method: 'exc-c14n', allowDtd: one.dtd });
    expect(createHash('sha256').update(result).digest('hex')).toBe(one.sha256);
  });

  test.each(supported.filter((one) => one.expect === 'error'))('$id fails', async (one) => {
    expect(await refusal(open(one))).toMatchObject({ code: 'ERR_DECRYPTION_FAILED' });
  });

  test.each(cases.filter(isLeftOut))('$id is refused with the name of its algorithm', async (one) => {
    const { code, message } = await refusal(open(one));
    expect(code).toBe('ERR_ALGORITHM_UNSUPPORTED');
    expect(message).toMatch(/#(dh|dh-es|ml-kem-\d+)" is not supported/);
  });
});
