// A whole SAML login from its form value: against plain verification of the same XML, and against node-saml.
import { readFileSync } from 'node:fs';
import { SAML } from '@node-saml/node-saml';
import { verify } from 'xmlseal';
import { createMemoryStore, createServiceProvider, signSaml, verifySamlResponse } from 'xmlseal/saml';
import { CERT, figure, interleaved, KEY, median, printTable, signer, spread, TURN } from './support.mjs';
import { meanTime } from './timing.mjs';
import { workload } from './workloads.mjs';

const [IDP, SP, ACS] = ['https://login.example.net', 'https://app.example.net', 'https://app.example.net/acs'];
const ROUNDS = 5;

export async function benchSaml() {
  const [certificate, key] = [CERT, KEY].map((file) => readFileSync(file, 'utf8'));
  const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000).toISOString();
  const response = [...workload('response')]
    .join('')
    .replace(/(?<=(?:Instant|NotBefore)=")[^"]+/g, inMinutes(-1))
    .replace(/(?<=NotOnOrAfter=")[^"]+/g, inMinutes(30));
  const formOf = (xml) => ({ SAMLResponse: Buffer.from(xml).toString('base64') });

  const checks = { keys: [certificate], issuer: IDP, audience: SP, recipient: ACS, inResponseTo: '_pending' };
  const overheads = [];
  for (const target of ['response', 'assertion', 'both']) {
    const xml = await signSaml(response, { signer, target });
    const { SAMLResponse } = formOf(xml);
    const plain = () => verify(xml, { keys: [certificate], allowPartial: true });
    overheads.push([target, ...(await race(plain, () => verifySamlResponse(SAMLResponse, checks)))]);
  }
  printTable('SAML checks, in ms', ['signed', 'verify', 'verifySamlResponse', 'ratio', 'spread'], overheads);

  // One response is posted again and again, so the store does its work under a new key each time.
  const memory = createMemoryStore({ maxEntries: 1e7 });
  let count = 0;
  const sp = await createServiceProvider({
    entityId: SP,
    acsUrl: ACS,
    identityProvider: { entityId: IDP, loginUrl: `${IDP}/sso`, certificates: certificate },
    decryptionKeys: key,
    store: { add: (id, expires) => memory.add(id + count++, expires) },
  });
  const peer = new SAML({ idpCert: certificate, issuer: SP, audience: SP, callbackUrl: ACS, decryptionPvk: key });
  const logins = [];
  for (const [name, encryptFor] of [['plain'], ['encrypted', certificate]]) {
    const form = formOf(await signSaml(response, { signer, encryptFor }));
    const ours = () => sp.accept(form, { requestId: '_pending' });
    logins.push([name, ...(await race(ours, () => peer.validatePostResponseAsync(form)))]);
  }
  printTable('A login with both parts signed, in ms', ['assertion', 'xmlseal', 'node-saml', 'ratio', 'spread'], logins);
}

/** The times of two calls, and how many times as long the second takes. */
async function race(...calls) {
  const measures = calls.map((call) => () => meanTime(TURN, call));
  const [first, second] = (await interleaved(ROUNDS + 1, measures)).map((times) => times.slice(1));
  const ratios = second.map((time, round) => time / first[round]);
  return [figure(median(first)), figure(median(second)), figure(median(ratios)), spread(ratios)];
}
