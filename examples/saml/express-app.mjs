// An Express application with SAML login and logout. Give the identity provider the XML at /saml/metadata.
//
//   npx xmlseal keygen --key key.pem --cert cert.pem
//   node express-app.mjs http://localhost:3000 idp-metadata.xml key.pem cert.pem
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import express from 'express';
import { createSigner, XmlSealError } from 'xmlseal';
import { createServiceProvider, SamlStatusError } from 'xmlseal/saml';

const [origin, metadataFile, keyFile, certificateFile] = process.argv.slice(2);
const signer = await createSigner(readFileSync(keyFile), { certificate: readFileSync(certificateFile) });
const sp = await createServiceProvider({
  entityId: `${origin}/saml/metadata`,
  acsUrl: `${origin}/saml/acs`,
  logoutUrl: `${origin}/saml/slo`,
  identityProvider: readFileSync(metadataFile),
  signer,
  decryptionKeys: signer,
});

/** Values that stay on the server, each found by a random cookie. Your session middleware takes the place of this. */
function cookieJar(name, sameSite, maxAge) {
  const values = new Map();
  const keyOf = (request) => new RegExp(`(?:^|; )__Host-${name}=([\\w-]+)`).exec(request.headers.cookie)?.[1];
  return {
    values,
    get: (request) => values.get(keyOf(request)),
    delete: (request) => values.delete(keyOf(request)),
    set(response, value) {
      const key = randomUUID();
      values.set(key, value);
      setTimeout(() => values.delete(key), maxAge).unref();
      response.cookie(`__Host-${name}`, key, { httpOnly: true, secure: true, sameSite, maxAge });
    },
  };
}

// A response is posted from the identity provider's site, and only a cookie with SameSite=None comes with it.
const requestIds = cookieJar('request', 'none', 10 * 60_000);
const sessions = cookieJar('session', 'lax', 60 * 60_000);

const escape = (text) => String(text).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
const page = (text, more = '') => `<!DOCTYPE html><title>SAML example</title><h1>${escape(text)}</h1>${more}`;
const send = (response, { url, html }) => (url ? response.redirect(303, url) : response.send(html));

const app = express();
app.use(express.urlencoded({ limit: '1mb' }));
app.use((request, response, next) => {
  response.locals.nonce = randomUUID();
  response.set('Content-Security-Policy', `default-src 'none'; script-src 'nonce-${response.locals.nonce}'`);
  response.set('Cache-Control', 'no-store');
  next();
});

app.get(['/', '/account'], (request, response) => {
  const login = sessions.get(request);
  if (!login) return response.send(page('Not logged in', '<a href="/login">Log in</a>'));
  const attributes = `<pre>${escape(JSON.stringify(login.attributes))}</pre>`;
  const button = '<form method="post" action="/logout"><button>Log out</button></form>';
  response.send(page(`Logged in as ${login.nameId}`, attributes + button));
});

app.get('/saml/metadata', async (request, response) => {
  response.type('application/samlmetadata+xml').send(await sp.metadata());
});

app.get('/login', async (request, response) => {
  const { binding, passive } = request.query;
  const { nonce } = response.locals;
  const outgoing = await sp.login({ relayState: '/account', binding, isPassive: passive !== undefined, nonce });
  requestIds.set(response, outgoing.id);
  send(response, outgoing);
});

app.post('/saml/acs', async (request, response) => {
  const login = await sp.accept(request.body, { requestId: requestIds.get(request) });
  requestIds.delete(request);
  sessions.set(response, login);
  // Anyone can write RelayState, so it may only choose among this application's own pages.
  response.redirect(303, login.relayState === '/account' ? '/account' : '/');
});

app.post('/logout', async (request, response) => {
  const login = sessions.get(request);
  if (!login) return response.redirect(303, '/');
  sessions.delete(request);
  const outgoing = await sp.logout(login, { nonce: response.locals.nonce });
  requestIds.set(response, outgoing.id);
  send(response, outgoing);
});

app.all('/saml/slo', async (request, response) => {
  const input = request.method === 'POST' ? request.body : request.originalUrl;
  const logout = await sp.acceptLogout(input, { requestId: requestIds.get(request) });
  if (logout.type === 'LogoutResponse') return response.redirect(303, '/');
  // The identity provider asks. Its request may come with no cookie, so the sessions are found by name.
  for (const [key, { nameId, sessionIndex }] of sessions.values) {
    const isNamed = logout.sessionIndexes.length === 0 || logout.sessionIndexes.includes(sessionIndex);
    if (nameId === logout.nameId && isNamed) sessions.values.delete(key);
  }
  send(response, await logout.respond({ nonce: response.locals.nonce }));
});

app.use((error, request, response, next) => {
  if (!(error instanceof XmlSealError)) return next(error);
  const foundNobody = error instanceof SamlStatusError && error.samlStatus.subcode?.endsWith(':NoPassive');
  if (foundNobody) return response.redirect(303, '/');
  // The message may quote what was decrypted, so it goes to the log and not to the browser.
  console.error(`${error.code}: ${error.message}`);
  response.status(403).send(page('The SAML message was refused'));
});

app.listen(new URL(origin).port || 3000, '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Open ${origin}`);
});
