// Chromium logs in to the example application, and out of it, against SimpleSAMLphp. The two are different sites.
import { execFile } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { chromium } from '../../../runtimes/hosts';
import { describeWith, ROOT } from '../../../support/needs';
import { scratchFolder } from '../../../support/run';
import { simplesamlphp, SIMPLESAMLPHP } from '../needs';
import { party, URN } from '../support';
import { freePort, programs } from './servers';

const BINDINGS = ['Redirect', 'POST'].map((name) => `${URN}:bindings:HTTP-${name}`);

describeWith([...chromium, ...simplesamlphp], 'the example application with SimpleSAMLphp', () => {
  const [idp, own] = [party(), party('rsa', 'sp')];
  const start = programs();
  const { folder, path, write } = scratchFolder();
  let seen, app;

  const php = (variable, value) => `<?php ${variable} = json_decode(<<<'JSON'\n${JSON.stringify(value)}\nJSON, true);`;

  function configure(origin) {
    mkdirSync(path('sessions'));
    const config = {
      baseurlpath: `${origin}/`,
      certdir: folder,
      tempdir: folder,
      metadatadir: folder,
      secretsalt: 'only for this test',
      'auth.adminpassword': 'only for this test',
      'admin.checkforupdates': false,
      'enable.saml20-idp': true,
      'module.enable': { exampleauth: true, core: true, saml: true },
      'logging.handler': 'errorlog',
      'session.cookie.secure': false,
      'session.phpsession.savepath': path('sessions'),
      'trusted.url.domains': null,
      timezone: 'UTC',
      'metadata.sources': [{ type: 'flatfile' }, { type: 'xml', file: path('sp.xml') }],
    };
    write('config.php', php('$config', config));
    const users = { 0: 'exampleauth:UserPass', 'ada:secret': { uid: ['ada'], role: ['R&D <東京>'] } };
    write('authsources.php', php('$config', { users }));
    write('idp.key', idp.privateKey);
    write('idp.pem', idp.certificate);
    write('sp.xml', `<EntitiesDescriptor xmlns="${URN}:metadata"/>`);
  }

  /** SimpleSAMLphp reads its settings for every request. It demands that all our messages are signed. */
  function hosted(origin, settings) {
    return php('$metadata', {
      [`${origin}/idp`]: {
        host: '__DEFAULT__',
        auth: 'users',
        privatekey: 'idp.key',
        certificate: 'idp.pem',
        'simplesaml.nameidattribute': 'uid',
        NameIDFormat: `${URN}:nameid-format:persistent`,
        'sign.logout': true,
        'redirect.validate': true,
        SingleSignOnServiceBinding: BINDINGS,
        SingleLogoutServiceBinding: BINDINGS,
        ...settings,
      },
    });
  }

  beforeAll(async () => {
    const idpOrigin = `http://127.0.0.1:${await freePort()}`;
    configure(idpOrigin);
    const hostedFile = write('saml20-idp-hosted.php', hosted(idpOrigin));
    const server = ['-d', 'opcache.enable=0', '-S', new URL(idpOrigin).host, '-t', join(SIMPLESAMLPHP, 'www')];
    const log = await start('php', server, /started/, { env: { SIMPLESAMLPHP_CONFIG_DIR: folder } });
    const metadata = await (await fetch(`${idpOrigin}/saml2/idp/metadata.php`)).text();

    const port = await freePort();
    const files = [write('idp.xml', metadata), write('sp.key', own.privateKey), write('sp.pem', own.certificate)];
    app = await start(
      process.execPath,
      [join(ROOT, 'examples/saml/express-app.mjs'), `http://localhost:${port}`, ...files],
      /Open/,
    );
    write('sp.xml', await (await fetch(`http://127.0.0.1:${port}/saml/metadata`)).text());

    const encryption = { 'assertion.encryption': true, 'nameid.encryption': true };
    const settings = { plain: hosted(idpOrigin), encrypted: hosted(idpOrigin, encryption) };
    const job = JSON.stringify({ app: `http://localhost:${port}`, idp: idpOrigin, hostedFile, settings });
    const { stdout } = await promisify(execFile)(process.execPath, [join(__dirname, 'visit.mjs'), job]).catch(
      (error) => {
        throw new Error(`${error.stderr}\n${app.output}\n${log.output.slice(-4000)}`);
      },
    );
    seen = JSON.parse(stdout);
  }, 300_000);

  describe.each(['plain', 'encrypted'])('with %s assertions', (kind) => {
    const LOGGED_IN = { path: '/account', heading: 'Logged in as ada' };
    const LOGGED_OUT = { path: '/', heading: 'Not logged in' };

    test('a passive login finds nobody', () => expect(seen[kind].passive).toMatchObject(LOGGED_OUT));

    test('logs in by redirect, and gets the attributes', () => {
      expect(seen[kind].login).toMatchObject({ ...LOGGED_IN, text: expect.stringContaining('R&D <東京>') });
      expect(/<saml:EncryptedAssertion/.test(seen[kind].response)).toBe(kind === 'encrypted');
    });

    test('logs out at both parties', () => {
      expect([seen[kind].logout, seen[kind].passiveAfterLogout]).toMatchObject([LOGGED_OUT, LOGGED_OUT]);
    });

    test('logs in by POST, under a policy that allows only a nonce', () =>
      expect(seen[kind].postLogin).toMatchObject(LOGGED_IN));

    test('is logged out by the identity provider', () => {
      expect(seen[kind].idpLogout).toMatchObject(LOGGED_OUT);
      expect(/<saml:EncryptedID/.test(seen[kind].logoutRequest)).toBe(kind === 'encrypted');
    });
  });

  test("the POST page has a button for a policy that blocks its script, and keeps RelayState's text", () => {
    expect(seen.blocked).toEqual({ relayState: `"><img src=x> &amp; é\u0085`, images: 0 });
  });

  test('nothing is refused, and the browser asks for nothing elsewhere', () => {
    expect([app.output.trim().split('\n').slice(1), seen.elsewhere]).toEqual([[], []]);
  });
});
