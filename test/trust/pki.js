// Certificates and CRLs made by openssl.
import { createPublicKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSigner, sign } from '../../lib';
import { keyPair } from '../support/keys';
import { mustRun } from '../support/run';

export const CA = 'basicConstraints=critical,CA:true\nkeyUsage=critical,keyCertSign,cRLSign';
export const LEAF = 'basicConstraints=critical,CA:false\nkeyUsage=critical,digitalSignature';
export const DAY = 86_400_000;

let keyCount = 0;
const newKey = () => keyPair('P-256', String(++keyCount)).privateKey;
const stamp = (days) => new Date(Date.now() + days * DAY).toISOString().replace(/[-:T]|\.\d+/g, '');

export function createPki({ path, write }) {
  let count = 0;

  /** `extensions` is a section of an openssl configuration, or null for a certificate of version 1. */
  function issue(subject, issuer, extensions = LEAF, { key = newKey(), days = 100, args = [] } = {}) {
    const id = ++count;
    const [keyFile, file] = [write(`${id}.key`, key), path(`${id}.pem`)];
    const publicFile = write(`${id}.pub`, createPublicKey(key).export({ type: 'spki', format: 'pem' }));
    const signing = issuer
      ? ['-CA', issuer.file, '-CAkey', issuer.keyFile, '-force_pubkey', publicFile]
      : ['-key', keyFile];
    const name = subject.startsWith('/') ? subject : `/CN=${subject}`;
    const options = extensions === null ? [] : ['-extfile', write(`${id}.ext`, extensions)];
    const serial = ['-set_serial', String(4096 + id), '-days', String(days)];
    mustRun('openssl', ['x509', '-new', '-subj', name, ...signing, ...serial, ...options, ...args, '-out', file]);
    return { key, keyFile, file, pem: readFileSync(file, 'utf8') };
  }

  /** `from` and `to` are in days from now. */
  function crl(issuer, revoked = [], { from = -1, to = 30, extensions = '', args = [] } = {}) {
    const id = ++count;
    const rows = revoked.map(
      ({ pem, serialNumber = new X509Certificate(pem).serialNumber }) =>
        `R\t${stamp(100)}\t${stamp(-2).slice(2)},keyCompromise\t${serialNumber}\tunknown\t/CN=x\n`,
    );
    const files = `database=${write(`${id}.index`, rows.join(''))}\ncrlnumber=${write(`${id}.number`, '01')}`;
    const section = `default_md=sha256\nunique_subject=no\ncrl_extensions=extensions`;
    const config = `[ca]\ndefault_ca=own\n[own]\n${files}\n${section}\n[extensions]\nauthorityKeyIdentifier=keyid\n${extensions}`;
    const file = path(`${id}.crl`);
    const dates = ['-crl_lastupdate', stamp(from), '-crl_nextupdate', stamp(to)];
    const signer = ['-cert', issuer.file, '-keyfile', issuer.keyFile];
    mustRun('openssl', [
      'ca',
      '-gencrl',
      '-config',
      write(`${id}.cnf`, config),
      ...signer,
      ...dates,
      ...args,
      '-out',
      file,
    ]);
    return { file, pem: readFileSync(file, 'utf8') };
  }

  /** The same certificate with the last bit of its signature changed. */
  function damage(certificate) {
    const der = Buffer.from(new X509Certificate(certificate.pem).raw);
    der[der.length - 1] ^= 1;
    const pem = new X509Certificate(der).toString();
    return { ...certificate, pem, file: write(`${++count}.pem`, pem) };
  }

  return { issue, crl, damage };
}

/** An order signed by `leaf`, with `others` after its certificate in KeyInfo, which is not itself signed. */
export async function signedBy(leaf, others = []) {
  const signed = await sign('<order>1</order>', { signer: await createSigner(leaf.key) });
  const element = ({ pem }) => `<ds:X509Certificate>${pem.replace(/-----.*-----/g, '')}</ds:X509Certificate>`;
  const keyInfo = `<ds:KeyInfo><ds:X509Data>${[leaf, ...others]
    .filter(({ pem }) => pem)
    .map(element)
    .join('')}</ds:X509Data></ds:KeyInfo>`;
  return signed.replace('</ds:SignatureValue>', `$&${keyInfo}`);
}
