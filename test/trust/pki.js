// Certificates and CRLs made by openssl.
import { createPublicKey, sign as signBytes, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSigner, sign } from '../../lib';
import { Asn1, bits, boolean, encode, explicit, nothing, octets, oid, sequence } from '../../lib/keys/asn1';
import { toPem } from '../../lib/keys/formats/text';
import { parseName, writeName } from '../../lib/keys/x509/names';
import { keyPair } from '../support/keys';
import { mustRun } from '../support/run';

export const CA = 'basicConstraints=critical,CA:true\nkeyUsage=critical,keyCertSign,cRLSign';
export const LEAF = 'basicConstraints=critical,CA:false\nkeyUsage=critical,digitalSignature';
export const DAY = 86_400_000;

/** The place of the revoked certificates among the fields of a CRL. */
const ENTRIES = 5;

const derOf = ({ pem }) => Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64');

let keyCount = 0;
const newKey = () => keyPair('P-256', String(++keyCount)).privateKey;
export const stamp = (days) => new Date(Date.now() + days * DAY).toISOString().replace(/[-:T]|\.\d+/g, '');

export function createPki({ path, write }) {
  let count = 0;

  /** `extensions` is a section of an openssl configuration, or null for a certificate of version 1. */
  function issue(subject, issuer, extensions = LEAF, { key = newKey(), days = 100, serialNumber, args = [] } = {}) {
    const id = ++count;
    const [keyFile, file] = [write(`${id}.key`, key), path(`${id}.pem`)];
    const publicFile = write(`${id}.pub`, createPublicKey(key).export({ type: 'spki', format: 'pem' }));
    const signing = issuer
      ? ['-CA', issuer.file, '-CAkey', issuer.keyFile, '-force_pubkey', publicFile]
      : ['-key', keyFile];
    const name = subject.startsWith('/') ? subject : `/CN=${subject}`;
    const options = extensions === null ? [] : ['-extfile', write(`${id}.ext`, extensions)];
    const serial = ['-set_serial', serialNumber ?? String(4096 + id), '-days', String(days)];
    mustRun('openssl', ['x509', '-new', '-subj', name, ...signing, ...serial, ...options, ...args, '-out', file]);
    return { subject, key, keyFile, file, pem: readFileSync(file, 'utf8') };
  }

  /** `from` and `to` are in days from now. Each of `revoked` may have a `reason`. */
  function crl(issuer, revoked = [], { from = -1, to = 30, number = 1, extensions = '', args = [] } = {}) {
    const id = ++count;
    const rows = revoked.map(
      ({ pem, reason = 'keyCompromise', serialNumber = new X509Certificate(pem).serialNumber }) =>
        `R\t${stamp(100)}\t${stamp(-2).slice(2)},${reason}\t${serialNumber}\tunknown\t/CN=x\n`,
    );
    const files = `database=${write(`${id}.index`, rows.join(''))}\ncrlnumber=${write(`${id}.number`, `0${number}`)}`;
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

  function withDer(original, der) {
    const pem = toPem(/BEGIN (.*?)-/.exec(original.pem)[1], der);
    return { ...original, pem, file: write(`${++count}.pem`, pem) };
  }

  /** The same certificate or CRL with the last bit of its signature changed. */
  function damage(original) {
    const der = derOf(original);
    der[der.length - 1] ^= 1;
    return withDer(original, der);
  }

  /** A certificate or CRL that openssl cannot write: `change` maps the fields of its body, and `issuer` signs again. */
  function edit(original, issuer, change) {
    const [body, algorithm] = Asn1.read(derOf(original)).items();
    const changed = sequence(...change(body.items().map(({ block }) => block)));
    const signature = signBytes('sha256', encode(changed), issuer.key);
    return withDer(original, encode(sequence(changed, algorithm.block, bits(signature))));
  }

  /** Gives each entry, in the order of serial numbers, a critical `certificateIssuer` or `unknown` extension, or none. */
  function withEntryExtensions(list, issuer, extensions) {
    const extension = ({ certificateIssuer, unknown }) => {
      const value = unknown ? nothing() : sequence(explicit(4, writeName(parseName(certificateIssuer.subject))));
      return sequence(oid(unknown ?? '2.5.29.29'), boolean(true), octets(encode(value)));
    };
    const extended = (entry, index) =>
      extensions[index]
        ? sequence(...entry.valueBlock.value.slice(0, 2), sequence(extension(extensions[index])))
        : entry;
    if (extensions.length === 0) return list;
    return edit(list, issuer, (fields) =>
      fields.with(ENTRIES, sequence(...fields[ENTRIES].valueBlock.value.map(extended))),
    );
  }

  return { issue, crl, damage, edit, withEntryExtensions };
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
