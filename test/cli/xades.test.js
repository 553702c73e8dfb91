import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { testKey } from '../interop/test-keys.cjs';
import { createAuthorities, INVOICE, query, useServer } from '../profiles/xades/support';
import { describeWith, openssl } from '../support/needs';
import { CLI, scratchFolder } from '../support/run';

const scratch = scratchFolder();
const { folder, path, write } = scratch;
const SIGN = 'sign invoice.xml --key key.pem --cert cert.pem --xades';

/** Not synchronous, since this process is the server too. */
const cli = (line) =>
  new Promise((resolve) =>
    execFile(process.execPath, [CLI, ...line.split(' ')], { cwd: folder }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );

beforeAll(() => {
  write('key.pem', testKey('p256').privateKey);
  write('cert.pem', testKey('p256').certificate);
  write('invoice.xml', INVOICE);
  write('policy.pdf', 'policy');
});

test('the flags become properties, which verify reports and can demand', async () => {
  const policy = '--policy urn:oid:2.999.3 --policy-file policy.pdf';
  const properties = '--signer-role supplier --place city=Lyon --commitment ProofOfOrigin --mime-type application/xml';
  const shape = '--signing-certificate v1 --issuer-name CN=Mine --sign-key-info';
  const time = '--signing-time 2030-01-31T12:00:00Z --time-zone Europe/Madrid';
  expect(await cli(`${SIGN} ${policy} ${properties} ${shape} ${time} -o signed.xml`)).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(readFileSync(path('signed.xml'), 'utf8')).toMatch(/13:00:00\+01:00<.*IssuerName>CN=Mine</);

  const [{ references, xades }] = JSON.parse(
    (await cli(`verify signed.xml --key cert.pem --xades ${policy} --json`)).stdout,
  ).files[0].signatures;
  expect(references).toHaveLength(3);
  expect(xades).toMatchObject({
    level: 'B',
    signingTime: '2030-01-31T12:00:00.000Z',
    policy: { identifier: 'urn:oid:2.999.3' },
    roles: ['supplier'],
    place: { city: 'Lyon' },
    commitments: [{ identifier: expect.stringMatching(/ProofOfOrigin$/) }],
    dataObjectFormats: [{ mimeType: 'application/xml' }],
  });
  expect(await cli('verify signed.xml --key cert.pem --xades --policy implied')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/NOT VALID.*--policy demands an implied one/),
  });
});

test('a refusal under the rules of XAdES points to inspect, since explain does not know them', async () => {
  await cli(`${SIGN} -o no-policy.xml`);
  const { status, stderr } = await cli('verify no-policy.xml --key cert.pem --xades --policy implied');
  expect([status, stderr]).toEqual([1, expect.stringContaining('xmlseal inspect')]);
  expect(stderr).not.toContain('explain');
});

test('a detached signature names the file, and -o writes the data', async () => {
  expect((await cli(`${SIGN} --form detached -o invoice.sig`)).status).toBe(0);
  const result = await cli('verify invoice.sig --key cert.pem --xades --map invoice.xml=invoice.xml -o -');
  expect(result).toMatchObject({
    status: 0,
    stdout: INVOICE,
    stderr: expect.stringMatching(/level B.*content is invoice.xml/),
  });
});

test.each([
  ['sign invoice.xml --key key.pem --xades', /this key has none.*--cert/],
  ['sign invoice.xml --key key.pem --timestamp-timeout 5', /only with --xades/],
  [`${SIGN} --timestamp file:tsa`, /http: or https:/],
  [`${SIGN} --policy-file policy.pdf`, /only with --policy\./],
  [`${SIGN} --policy urn:a`, /--policy-file or --policy-hash/],
  [`${SIGN} --signing-certificate v3`, /v1, v2/],
  ['verify invoice.xml --key cert.pem --xades --min-signers 2', /cannot be used with --xades/],
])('%s is bad usage', async (line, message) => {
  expect(await cli(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

describeWith([openssl], '--timestamp, against openssl ts on loopback', () => {
  const { ca, authority } = createAuthorities(scratch);
  const tsa = authority();
  const ANSWERS = {
    '/': (body, response) => response.end(tsa.reply(body)),
    '/refuses': (body, response) => response.end(authority({ settings: 'digests=sha512' }).reply(body)),
    '/fails': (_, response) => response.writeHead(503).end(),
    '/redirects': (_, response) => response.writeHead(307, { location: '/' }).end(),
    '/stalls': () => {},
    '/stalls-midway': (body, response) => response.write(tsa.reply(body).subarray(0, 100)),
    '/floods': (_, response) => response.write(Buffer.alloc(1 << 20)),
    '/hangs-up': (_, response) => response.destroy(),
    '/other-bytes': (_, response) => response.end(tsa.reply(query('other'))),
  };
  const requests = [];
  const url = useServer((body, request, response) => {
    requests.push(request);
    ANSWERS[request.url](body, response);
  });
  const withPassword = (route) => url(route).replace('//', '//ada:s%40cret@');

  test('makes level T, which is trusted only with --timestamp-ca', async () => {
    expect(await cli(`${SIGN} --timestamp ${withPassword()} --timestamp-ca ${ca.file} -o t.xml`)).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(requests.map(({ method, headers }) => [method, headers['content-type'], headers.authorization])).toEqual([
      ['POST', 'application/timestamp-query', `Basic ${btoa('ada:s@cret')}`],
    ]);
    const verify = 'verify t.xml --key cert.pem --xades';
    expect((await cli(verify)).stdout).toMatch(/: valid .*level T.*, untrusted signature timestamp/);
    expect((await cli(`${verify} --timestamp-ca ${ca.file}`)).stdout).toMatch(/, trusted signature timestamp/);
  });

  test.each([
    ['/refuses', /refused \(rejection; badAlg/],
    ['/fails', /HTTP status 503/],
    ['/redirects', /HTTP status 307/],
    ['/stalls', /did not answer in 1 s/],
    ['/stalls-midway', /did not answer in 1 s/],
    ['/floods', /exceeds 262144 bytes/],
    ['/hangs-up', /request to 127\.0\.0\.1:\d+ failed/],
    ['/other-bytes', /for other bytes/],
  ])('writes nothing if the server %s', async (route, message) => {
    const timeout = route.startsWith('/stalls') ? 1 : 60;
    const { status, stderr } = await cli(
      `${SIGN} --timestamp ${withPassword(route)} --timestamp-timeout ${timeout} -o never.xml`,
    );
    expect([status, stderr, existsSync(path('never.xml'))]).toEqual([2, expect.stringMatching(message), false]);
    expect(stderr).not.toContain('cret');
  });
});
