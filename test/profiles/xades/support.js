import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createSigner } from '../../../lib';
import { testKey } from '../../interop/test-keys.cjs';
import { ROOT } from '../../support/needs';
import { mustRun } from '../../support/run';
import { CA, createPki } from '../../trust/pki';

export const XADES = 'http://uri.etsi.org/01903/v1.3.2#';
export const INVOICE = '<invoice xmlns="urn:example:invoice"><total Id="total">120</total><extension/></invoice>';
export const TIME_STAMPING = 'keyUsage=critical,digitalSignature\nextendedKeyUsage=critical,timeStamping';

export const signerOf = (name = 'p256') =>
  createSigner(testKey(name).privateKey, { certificate: testKey(name).certificate });
export const pinned = (name = 'p256') => ({ keys: [testKey(name).certificate] });

/** INVOICE, signed with the test key `p256`, and timestamped by `openssl ts` under a certificate that is in the token. */
export const levelT = () => readFileSync(join(ROOT, 'test/profiles/xades/level-t.xml'), 'utf8');

/** The first element of this name, as it is written. */
export const elementIn = (xml, name) => new RegExp(`<${name}[ >][^]*?</${name}>`).exec(xml)[0];

const TOKEN = /(?<=<xades:EncapsulatedTimeStamp>)[^<]*/;
export const tokenIn = (xml) => Buffer.from(TOKEN.exec(xml)[0], 'base64');
export const withToken = (xml, token) => xml.replace(TOKEN, Buffer.from(token).toString('base64'));

/** A CA, and time-stamping authorities under it that `openssl ts` runs. */
export function createAuthorities(scratch) {
  const pki = createPki(scratch);
  const ca = pki.issue('Time CA', undefined, CA, { days: 1000 });
  let count = 0;

  /** `settings` are lines of openssl's configuration. */
  function authority({ settings = '', issuer = ca, ...options } = {}) {
    const certificate = pki.issue('Time', issuer, TIME_STAMPING, { days: 500, ...options });
    const config = scratch.write(
      `tsa-${++count}.cnf`,
      `[tsa]\ndefault_tsa=own\n[own]\nserial=${scratch.path(`tsa-${count}.serial`)}\nsigner_cert=${certificate.file}\n` +
        `signer_key=${certificate.keyFile}\ndefault_policy=2.999.1\ndigests=sha1,sha256,sha512\nsigner_digest=sha256\n` +
        `ess_cert_id_alg=sha256\n${settings}\n`,
    );
    const reply = (request, args = []) =>
      mustRun('openssl', [
        'ts',
        '-reply',
        '-config',
        config,
        '-queryfile',
        scratch.write('query.tsq', request),
        ...args,
      ]).bytes;
    return {
      ...certificate,
      reply,
      timestamp: (request) => reply(request),
      token: (data, args) => reply(query(data, args), ['-token_out']),
    };
  }

  return { pki, ca, authority };
}

export const query = (data, args = ['-sha256', '-cert']) =>
  mustRun('openssl', ['ts', '-query', ...args], { input: data }).bytes;

/** An HTTP server on loopback for the enclosing suite. `answer(body, request, response)` is given each request. */
export function useServer(answer) {
  const server = createServer(async (request, response) =>
    answer(Buffer.concat(await request.toArray()), request, response),
  );
  beforeAll(() => new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)));
  afterAll(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
  return (path = '/') => `http://127.0.0.1:${server.address().port}${path}`;
}
