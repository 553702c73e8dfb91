import { canonicalize } from '../../lib';
import { decrypt, encrypt } from '../../lib/xmlenc';
import { describeWith } from '../support/needs';
import { refusal } from '../support/run';
import { DIRECTIONS, DOCUMENT, GAPS, PEERS, requestsFor, ROWS } from './encryption-rows.cjs';
import { gapIn } from './gaps.cjs';
import { NEEDS } from './needs';
import { Refusal, usePeer } from './peers/index.cjs';
import { testKey } from './test-keys.cjs';

/** Peers rewrite the document, and move namespace declarations. */
const comparable = (bytes, { part }) =>
  Buffer.from(part === 'bytes' ? bytes : canonicalize(bytes, { method: 'exc-c14n' })).toString();

/** The plaintext that comes out at the other end. */
async function exchange(peer, direction, recipe) {
  const requests = requestsFor(recipe);
  const ask = (op, xml) => peer.request(op, { ...requests.peer, xml: Buffer.from(xml) });
  const encrypted = await (direction === 'encrypts' ? ask('encrypt', DOCUMENT) : encrypt(DOCUMENT, requests.encrypt));
  expect(String(encrypted)).not.toContain('4111 ');
  expect(String(encrypted)).toContain(`Algorithm="${requests.peer.algorithm}"`);
  if (requests.peer.keyAlgorithm) expect(String(encrypted)).toContain(`Algorithm="${requests.peer.keyAlgorithm}"`);
  return direction === 'encrypts' ? (await decrypt(encrypted, requests.decrypt)).bytes : ask('decrypt', encrypted);
}

function protectedSections(peer) {
  const SECTION = '<connectionStrings><add name="db" connectionString="Password=sésame" /></connectionStrings>';
  const config = (section) => `<?xml version="1.0"?>\r\n<configuration>\r\n  ${section}\r\n</configuration>\r\n`;
  const ask = async (op, fields) =>
    String(await peer.request(op, { ...testKey('rsa'), keyName: 'Rsa Key', ...fields }));

  test('a section that .NET protects is restored, with a key from ToXmlString', async () => {
    const data = await ask('protect-section', { xml: SECTION });
    const xml = config(
      `<connectionStrings configProtectionProvider="RsaProtectedConfigurationProvider">\r\n${data}\r\n</connectionStrings>`,
    );
    const keys = [await ask('export-key', { part: 'private' })];
    expect((await decrypt(xml, { keys, allowCbc: true, allowLegacy: true })).text()).toBe(config(SECTION));
  });

  test('.NET opens a section that is protected with dotnetConfig', async () => {
    const recipients = [await ask('export-key', { part: 'public' })];
    const xml = await encrypt(config(SECTION), { recipients, target: '//connectionStrings', dotnetConfig: true });
    const [, data] =
      /<connectionStrings configProtectionProvider="RsaProtectedConfigurationProvider">(.*)<\/connectionStrings>/.exec(
        xml,
      );
    expect(await ask('decrypt', { xml: data })).toBe(SECTION);
  });
}

for (const [name, title] of Object.entries(PEERS)) {
  describeWith(NEEDS[name], `XML Encryption with ${title}`, () => {
    const peer = usePeer(name);
    for (const row of ROWS) {
      for (const direction of DIRECTIONS) {
        const gap = gapIn(GAPS[name], row, direction);
        const run = () => exchange(peer, direction, row.recipe);
        // From Node 22, xml-encryption can decrypt RSA 1.5.
        if (gap?.reason.includes('Node 20') && !process.version.startsWith('v20.')) continue;
        if (gap)
          test(`${row.name}: it is refused where it ${direction}. ${gap.reason}`, async () =>
            expect(await refusal(run)).toBeInstanceOf(Refusal));
        else {
          test(`${row.name}: it ${direction} for us`, async () =>
            expect(comparable(await run(), row.recipe)).toBe(comparable(Buffer.from(DOCUMENT), row.recipe)));
        }
      }
    }
    if (name === 'dotnet') protectedSections(peer);
    else {
      test('it opens what our defaults write', async () => {
        const { peer: fields, encrypt: options } = requestsFor({});
        const xml = await encrypt(DOCUMENT, { recipients: [testKey('rsa').certificate], target: options.target });
        expect(comparable(await peer.request('decrypt', { ...fields, xml: Buffer.from(xml) }), {})).toBe(
          comparable(DOCUMENT, {}),
        );
      });
    }
  });
}
