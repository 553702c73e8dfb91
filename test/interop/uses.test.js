// What users make with xmlseal, in the hands of each peer; and the manual's own C# and Java.
import * as xmlseal from '../../lib';
import { createTokenSigner } from '../../lib/engine/pkcs11';
import { SignedObject } from '../../lib/profiles/signed-object';
import { describeWith } from '../support/needs';
import { refusal, scratchFolder } from '../support/run';
import { SOFTHSM_NEEDS, softToken } from '../support/softhsm';
import { PEERS } from './gaps.cjs';
import { NEEDS } from './needs';
import { ours } from './ours.cjs';
import { usePeer } from './peers/index.cjs';
import { ORDER } from './rows.cjs';
import { testKey } from './test-keys.cjs';

const us = ours(xmlseal);
const APP_CONFIG = `\ufeff<?xml version="1.0" encoding="utf-8" ?>
<configuration>
  <configSections>
    <section name="Signature" type="System.Configuration.IgnoreSection, System.Configuration.ConfigurationManager" />
  </configSections>
  <!-- Settings -->
  <appSettings>
    <add key="endpoint" value="https://service.example/?a=1&amp;b=2" />
  </appSettings>
</configuration>
`.replaceAll('\n', '\r\n');

for (const [name, title] of Object.entries(PEERS)) {
  describeWith(NEEDS[name], title, () => {
    const peer = usePeer(name);
    const keys = name === 'xml-crypto' ? ['rsa'] : ['rsa', 'p256', 'p384', 'p521'];

    describeWith(SOFTHSM_NEEDS, 'with a token', () => {
      const token = softToken();
      test.each(keys)('verifies a document signed there with %s', async (key) => {
        const { uri } = token.importKey(key, testKey(key).privateKey);
        token.activate();
        const signer = await createTokenSigner(uri, { pin: token.pin });
        const signed = await xmlseal.sign(ORDER, { signer }).finally(() => signer.close());
        await peer.check(signed, { key });
      });
    });

    test.each(keys)('verifies a SignedObject made with %s, until it is changed', async (key) => {
      const signer = await xmlseal.createSigner(testKey(key).privateKey);
      const stored = String(await SignedObject.sign({ user: 'guest', note: 'a\r\n\tb <&> é' }, signer));
      await peer.check(stored, { key });
      expect(await peer.verify(stored.replace('guest', 'admin'), { key })).toBe(false);
    });

    test('verifies our signed app.config until it is changed, and signs one for us', async () => {
      const signed = await us.sign(APP_CONFIG);
      await peer.check(signed);
      expect(await peer.verify(String(signed).replace('service.', 'other.'))).toBe(false);
      const { content } = await us.check(await peer.sign(APP_CONFIG, { load: 'reader' }));
      expect(content.text()).toContain('key="endpoint"');
    });

    if (name === 'dotnet') {
      const scratch = scratchFolder();
      test('reads its settings from a signed app.config', async () => {
        const path = scratch.write('app.config', await us.sign(APP_CONFIG, { prefix: '' }));
        const value = await peer.call('app-setting', '', { path, name: 'endpoint' });
        expect(String(value)).toBe('https://service.example/?a=1&b=2');
      });
    }

    if (name === 'dotnet' || name === 'java') {
      describe.each(keys)('the code in docs/interop.md, with %s', (key) => {
        test('verifies our signature and returns the content, until it is changed', async () => {
          const signed = String(await us.sign(ORDER, { key }));
          const content = String(await peer.call('documented-verify', signed, { key }));
          expect([content.includes('Café'), content.includes('Signature')]).toEqual([true, false]);
          const error = await refusal(peer.call('documented-verify', signed.replace('tea', 'gin'), { key }));
          expect(error.message).toContain('The signature is not valid.');
        });

        test.each([ORDER, APP_CONFIG, '<a xml:lang="en" v="1\n2">t</a>'])(
          'signs document %# so that we verify it',
          async (xml) => {
            const { content } = await us.check(await peer.call('documented-sign', xml, { key }), { key });
            expect(content.coversDocument).toBe(true);
          },
        );
      });
    }
  });
}
