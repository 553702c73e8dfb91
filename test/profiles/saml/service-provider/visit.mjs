// What a user does in browser.test.js. It prints what Chromium showed, as JSON.
import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { inflateRawSync } from 'node:zlib';
import { createServiceProvider } from 'xmlseal/saml';

const { chromium } = createRequire(new URL('../../../runtimes/', import.meta.url))('playwright-core');
const { app, idp, hostedFile, settings } = JSON.parse(process.argv[2]);

const browser = await chromium.launch({
  executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--no-proxy-server',
    '--host-resolver-rules=MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ],
});
const seen = { elsewhere: [] };

async function newPage() {
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  page.on(
    'request',
    (request) => [app, idp].includes(new URL(request.url()).origin) || seen.elsewhere.push(request.url()),
  );
  return page;
}

async function logInAndOut() {
  const page = await newPage();
  const shown = {};
  page.on('request', (request) => {
    const { pathname, searchParams } = new URL(request.url());
    const [response, logout] = [
      new URLSearchParams(request.postData() ?? '').get('SAMLResponse'),
      searchParams.get('SAMLRequest'),
    ];
    if (pathname === '/saml/acs') shown.response = atob(response);
    if (pathname === '/saml/slo' && logout) shown.logoutRequest = String(inflateRawSync(Buffer.from(logout, 'base64')));
  });
  /** Does something, and waits until the browser is back at a page of the application. */
  const after = async (action) => {
    const isLast = (response) =>
      response.url().startsWith(app) && !response.url().includes('/login') && response.status() !== 303;
    const [response] = await Promise.all([page.waitForResponse(isLast), action()]);
    await page.waitForURL(response.url());
    return {
      path: new URL(page.url()).pathname,
      heading: await page.textContent('h1'),
      text: await page.textContent('body'),
    };
  };
  const visit = (url) => page.goto(url, { waitUntil: 'commit' });
  const logIn = async (url) => {
    await visit(url);
    await page.fill('#username', 'ada');
    await page.fill('#password', 'secret');
    await page.press('#password', 'Enter');
  };
  shown.passive = await after(() => visit(`${app}/login?passive`));
  shown.login = await after(() => logIn(`${app}/login`));
  shown.logout = await after(() => page.click('button'));
  shown.passiveAfterLogout = await after(() => visit(`${app}/login?passive`));
  shown.postLogin = await after(() => logIn(`${app}/login?binding=post`));
  shown.idpLogout = await after(() => visit(`${idp}/saml2/idp/SingleLogoutService.php?ReturnTo=${app}/`));
  return shown;
}

/** The POST page under a policy that allows no script at all. Both of its requests are answered here. */
async function withScriptBlocked() {
  const { publicKey: certificates } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const identityProvider = { entityId: idp, loginUrl: `${idp}/posted`, certificates };
  const sp = await createServiceProvider({ entityId: app, acsUrl: app, identityProvider });
  const { html: body } = await sp.login({ binding: 'post', relayState: `"><img src=x> &amp; é\u0085` });
  const page = await newPage();
  const headers = { 'content-type': 'text/html', 'content-security-policy': "default-src 'none'" };
  await page.route('**/*', (route) => route.fulfill({ headers, body }));
  await page.goto(`${app}/blocked`);
  const images = await page.locator('img').count();
  const [request] = await Promise.all([page.waitForRequest(`${idp}/posted`), page.click('button')]);
  return { relayState: new URLSearchParams(request.postData()).get('RelayState'), images };
}

try {
  for (const [kind, php] of Object.entries(settings)) {
    writeFileSync(hostedFile, php);
    seen[kind] = await logInAndOut();
  }
  seen.blocked = await withScriptBlocked();
  console.log(JSON.stringify(seen));
} finally {
  await browser.close();
}
