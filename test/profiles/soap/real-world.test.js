import { verifySoap } from '../../../lib/profiles/soap';
import { corpusFile } from '../../support/corpus';
import { corpus, describeWith } from '../../support/needs';
import { codeOf } from './support';

describeWith([corpus], 'real messages', () => {
  const check = (name, key, options) =>
    verifySoap(corpusFile(`real-world/${name}.xml`), { keys: [corpusFile(`real-world/keys/${key}.pem`)], ...options });
  const wcf = (name, options) => check(name, 'wss-wcf-response', { allowLegacy: true, ...options });

  test("a WCF service's answer is valid at its time, and has expired since", async () => {
    const { body, headers, timestamp } = await wcf('wss-wcf-response', { now: new Date('2012-05-25T11:40:00Z') });
    expect((await body.document()).documentElement.textContent).toBe('You entered: 123');
    expect(headers).toEqual([]);
    expect(timestamp).toEqual({
      created: new Date('2012-05-25T11:37:27.257Z'),
      expires: new Date('2012-05-25T11:42:27.257Z'),
    });
    expect(await codeOf(wcf('wss-wcf-response'))).toBe('ERR_EXPIRED');
  });

  test('the same with changed content is not', async () => {
    const now = new Date('2012-05-21T19:22:00Z');
    expect(await codeOf(wcf('wss-wcf-response-changed-content', { now }))).toBe('ERR_DIGEST_MISMATCH');
  });

  test('an eKasa request has no Timestamp, and is valid if only its Body is required', async () => {
    const ekasa = (options) => check('wss-ekasa-request', 'wss-ekasa-request', options);
    expect(await codeOf(ekasa())).toBe('ERR_SOAP_UNSIGNED');
    const verified = await ekasa({ requireSigned: ['Body'] });
    expect(verified).toMatchObject({ version: '1.2', timestamp: undefined });
    expect(verified.body.text()).toContain('Taxi ABC SPZ=BA 123 AA');
  });
});
