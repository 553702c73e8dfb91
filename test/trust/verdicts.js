// Puts one generated chain to `openssl verify` and to both builds.
import { run } from '../support/run';
import { BUILDS, node } from '../keys/builds';
import { DAY, signedBy } from './pki';

export const VALID = /^valid$/;
export const EXPIRED = /^ERR_CERTIFICATE_EXPIRED/;
export const REVOKED = /^ERR_CERTIFICATE_REVOKED/;
export const LEGACY = /^ERR_LEGACY_ALGORITHM/;
export const untrusted = (reason) => new RegExp(`^ERR_CERTIFICATE_UNTRUSTED.*${reason}`);

export const pems = (list) => list.map(({ pem }) => pem);

export const verdictOf = (verifying) =>
  verifying.then(
    () => 'valid',
    (error) => `${error.code} ${error.message}`,
  );

function opensslVerify(scratch, { leaf, chain, ca, crls, allowLegacy, partial, purpose = 'smimesign' }, now) {
  const bundle = (flag, list) => (list.length > 0 ? [flag, scratch.write(flag, pems(list).join(''))] : []);
  return run('openssl', [
    ...['verify', '-no-CApath', '-no-CAstore', '-purpose', purpose, '-policy_check', '-policy', 'anyPolicy'],
    ...['-auth_level', allowLegacy ? '0' : '2', '-attime', String(Math.floor(now / 1000))],
    ...(partial ? ['-partial_chain'] : []),
    ...(crls.length > 0 ? [crls.length > 1 ? '-crl_check_all' : '-crl_check', '-extended_crl', '-use_deltas'] : []),
    ...[...bundle('-CAfile', ca), ...bundle('-untrusted', chain), ...bundle('-CRLfile', crls), leaf.file],
  ]);
}

/**
 * `chain` goes into KeyInfo after `leaf`, and `trust` holds further options. A case that OpenSSL judges otherwise, or
 * cannot judge, gives as `source` the clause that decides it.
 */
export async function expectVerdict(scratch, expected, { chain = [], crls = [], days = 0, ...given }) {
  const now = new Date(Date.now() + days * DAY + 2000);
  if (!given.source) {
    const { status, stderr } = opensslVerify(scratch, { ...given, chain, crls }, now);
    // The command reports a fault in the path of a CRL's signer, and may then still exit with 0.
    const isValid = status === 0 && !/^(\[CRL path\] ?)?error/m.test(stderr);
    expect(`${isValid ? 'valid' : 'refused'} ${stderr}`).toMatch(expected === VALID ? /^valid/ : /^refused/);
  }
  const signed = await signedBy(given.leaf, chain);
  const trust = { ca: pems(given.ca), crls: pems(crls), ...given.trust };
  for (const build of given.nodeOnly ? [node] : BUILDS.map(([, build]) => build)) {
    expect(await verdictOf(build.verify(signed, { trust, now, allowLegacy: given.allowLegacy }))).toMatch(expected);
  }
}
