// Signs a SAML response on a temporary SoftHSM2 token, and compares the rate with that of bare C_Sign calls.
//   node bench/token.mjs [ROUNDS]
// The contestants take turns in short rounds, and each ratio is the median of the rounds' own ratios, so a machine
// that speeds up or slows down affects both sides alike.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { verify } from 'xmlseal';
import { createTokenSigner } from 'xmlseal/pkcs11';
import { signSaml } from 'xmlseal/saml';

const ROUNDS = Number(process.argv[2] ?? 100);
const SIGNATURES_PER_ROUND = 32;
const WARM_UP_SIGNATURES = 4000;
const SESSIONS = 4;
const CALLERS = 8;
const PIN = 'benchmark';
const MODULE = ['/usr/lib', '/usr/lib64', '/usr/local/lib', '/opt/homebrew/lib']
  .map((folder) => join(folder, 'softhsm/libsofthsm2.so'))
  .find(existsSync);

function samlResponse() {
  const [saml, at] = ['urn:oasis:names:tc:SAML:2.0', '2030-01-01T00:00:00Z'];
  const issuer = '<saml:Issuer>https://idp.example.org</saml:Issuer>';
  const attribute = (_, index) =>
    `<saml:Attribute Name="urn:example:attribute:${index}" NameFormat="${saml}:attrname-format:uri">` +
    `<saml:AttributeValue>Value ${index} &amp; Größe</saml:AttributeValue></saml:Attribute>`;
  return (
    `<samlp:Response xmlns:samlp="${saml}:protocol" xmlns:saml="${saml}:assertion" ID="_response" Version="2.0" ` +
    `IssueInstant="${at}" Destination="https://sp.example.org/acs">${issuer}` +
    `<samlp:Status><samlp:StatusCode Value="${saml}:status:Success"/></samlp:Status>` +
    `<saml:Assertion ID="_assertion" Version="2.0" IssueInstant="${at}">${issuer}` +
    `<saml:Subject><saml:NameID>user-1</saml:NameID></saml:Subject>` +
    `<saml:AttributeStatement>${Array.from({ length: 24 }, attribute).join('')}</saml:AttributeStatement>` +
    '</saml:Assertion></samlp:Response>'
  );
}

/** Makes a token with an RSA-2048 key, and returns the key's certificate. */
function makeToken(folder) {
  const run = (program, ...args) => execFileSync(program, args, { cwd: folder, stdio: 'pipe' });
  mkdirSync(join(folder, 'tokens'));
  process.env.SOFTHSM2_CONF = join(folder, 'softhsm2.conf');
  writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${join(folder, 'tokens')}\nlog.level = ERROR\n`);
  run('softhsm2-util', '--init-token', '--free', '--label', 'bench', '--pin', PIN, '--so-pin', PIN);
  run('openssl', ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=bench -keyout key.pem -out cert.pem'.split(' '));
  run('softhsm2-util', '--import', 'key.pem', '--token', 'bench', '--label', 'key', '--id', '01', '--pin', PIN);
  return readFileSync(join(folder, 'cert.pem'), 'utf8');
}

/** C_SignInit and C_Sign on sessions of their own, in a module that the signer has started and logged in to. */
function bareCalls() {
  const { Module, ObjectClass, MechanismEnum } = createRequire(import.meta.url)('graphene-pk11');
  const module = Module.load(MODULE);
  const sessions = Array.from({ length: SESSIONS }, () => module.getSlots(0).open());
  const key = sessions[0].find({ class: ObjectClass.PRIVATE_KEY }).items(0).handle;
  const signedInfo = Buffer.alloc(600, 'SignedInfo');
  const outputs = sessions.map(() => Buffer.alloc(256));
  const using = (call) => (lane) => {
    module.lib.C_SignInit(sessions[lane].handle, { mechanism: MechanismEnum.SHA256_RSA_PKCS }, key);
    return module.lib[call](sessions[lane].handle, signedInfo, outputs[lane]);
  };
  return {
    onThread: using('C_SignAsync'),
    blocking: using('C_Sign'),
    close: () => sessions.forEach((one) => one.close()),
  };
}

/** Signatures a second, with `lanes` callers that each wait for one before asking for the next. */
async function rateOf(signOne, lanes) {
  let left = SIGNATURES_PER_ROUND;
  const start = performance.now();
  await Promise.all(
    Array.from({ length: lanes }, async (_, lane) => {
      while (left-- > 0) await signOne(lane);
    }),
  );
  return (1000 * SIGNATURES_PER_ROUND) / (performance.now() - start);
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];

/** Each side is the arguments of rateOf. */
async function compare(title, ours, bare) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const rates = new Map();
    for (const side of round % 2 ? [ours, bare] : [bare, ours]) rates.set(side, await rateOf(...side));
    rounds.push([rates.get(ours), rates.get(bare), rates.get(ours) / rates.get(bare)]);
  }
  const column = (index, share = 0.5) =>
    quantile(
      rounds.map((row) => row[index]),
      share,
    );
  const percent = (share) => `${Math.round(100 * column(2, share))}%`;
  console.log(
    `${title.padEnd(42)} xmlseal ${Math.round(column(0))}/s, bare ${Math.round(column(1))}/s: ` +
      `${percent(0.5)} (quartiles ${percent(0.25)} and ${percent(0.75)})`,
  );
}

if (!MODULE) throw new Error('This benchmark needs SoftHSM2: apt-get install softhsm2');
const folder = mkdtempSync(join(tmpdir(), 'xmlseal-'));
try {
  const certificate = makeToken(folder);
  const open = (maxSessions) => createTokenSigner({ modulePath: MODULE, pin: PIN, certificate, maxSessions });
  const signers = [await open(1), await open(SESSIONS)];
  const bare = bareCalls();
  const xml = samlResponse();
  const [single, pooled] = signers.map((signer) => () => signSaml(xml, { signer, target: 'response' }));
  for (let count = 0; count < WARM_UP_SIGNATURES; count++) await single();
  const signed = await single();
  await verify(signed, { keys: [certificate] });

  console.log(
    `${Buffer.byteLength(signed)} bytes signed, RSA-2048, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`,
  );
  // Bare calls have nothing to do between signatures, so one caller for each session keeps it busy.
  await compare('1 session, kept busy', [single, CALLERS], [bare.onThread, 1]);
  await compare(`${SESSIONS} sessions, kept busy`, [pooled, CALLERS], [bare.onThread, SESSIONS]);
  await compare(`${SESSIONS} sessions, against blocking C_Sign`, [pooled, CALLERS], [bare.blocking, 1]);
  await compare('1 caller, against C_Sign on a thread', [single, 1], [bare.onThread, 1]);
  await compare('1 caller, against blocking C_Sign', [single, 1], [bare.blocking, 1]);
  bare.close();
  for (const signer of signers) await signer.close();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
