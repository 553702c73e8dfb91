import { join } from 'node:path';
import { signSaml } from '../../../../lib/profiles/saml';
import { describeWith } from '../../../support/needs';
import { mustRun, scratchFolder } from '../../../support/run';
import { redis, REDIS } from '../needs';
import { ACS, assertion, base64, IDP, party, response, SP } from '../support';
import { freePort, programs } from './servers';
import { SSO } from './support';

describeWith([redis], 'two processes with Passport that share Redis', () => {
  const idp = party('P-256');
  const start = programs();
  const { folder, path } = scratchFolder();
  const socket = path('redis.sock');
  const urls = [];

  beforeAll(async () => {
    const settings = ['--port', '0', '--unixsocket', socket, '--save', '', '--dir', folder];
    await start(REDIS, settings, /ready to accept connections/i, { argv0: 'redis-server' });
    const options = {
      entityId: SP,
      acsUrl: ACS,
      identityProvider: { entityId: IDP, loginUrl: SSO, certificates: idp.certificate },
    };
    while (urls.length < 2) {
      const port = await freePort();
      await start(
        process.execPath,
        [join(__dirname, 'passport-server.mjs'), JSON.stringify({ socket, port, options })],
        /Listening/,
      );
      urls.push(`http://127.0.0.1:${port}/saml`);
    }
  }, 120_000);

  test('accept each response exactly once, under concurrent posts', async () => {
    for (let round = 0; round < 10; round++) {
      const xml = response({ content: assertion({ id: `_a${round}`, start: new Date() }) });
      const body = new URLSearchParams({ SAMLResponse: base64(await signSaml(xml, { signer: idp.signer })) });
      const post = async (_, index) => (await fetch(urls[(index + round) % 2], { method: 'POST', body })).text();
      const outcomes = await Promise.all(Array.from({ length: 12 }, post));
      expect(outcomes.sort()).toEqual([...Array(11).fill('ERR_SAML_REPLAY'), 'ada@example.com.test']);
    }
    const ask = (...command) => mustRun('redis-cli', ['-s', socket, ...command]).stdout.trim();
    // Five minutes and the clock skew.
    const lifetime = Number(ask('TTL', ask('RANDOMKEY')));
    expect([ask('DBSIZE'), lifetime > 240 && lifetime <= 360]).toEqual(['10', true]);
  }, 120_000);

  test('start a login with a redirect', async () => {
    const { headers } = await fetch(urls[0], { redirect: 'manual' });
    expect(headers.get('location')).toMatch(/^https:\/\/idp.example.com\/sso\?SAMLRequest=.*&RelayState=%2Finbox$/);
  });
});
