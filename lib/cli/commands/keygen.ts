import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { CURVES } from '../../algorithms/curves';
import { isNistCurve } from '../../algorithms/encryption';
import { isPostQuantum, KEY_TYPE_ROWS, type KeyUse } from '../../algorithms/key-types';
import { createSigner } from '../../engine/signer';
import { excerpt, invalidArgument, XmlSealError } from '../../errors';
import { isSpecial, writeAtomically, writeWhole } from '../../file/atomic';
import { encryptPrivateKey } from '../../keys/formats/encrypt';
import { toPem } from '../../keys/formats/text';
import type { Key } from '../../keys/key';
import { generatePostQuantumKey } from '../../keys/post-quantum';
import { selfSignedCertificate } from '../../keys/x509/self-signed';
import { quietly } from '../../runtime/quietly';
import type { Awaitable } from '../../runtime/types';
import { defineCommand, type Values, wholeNumber } from '../command';
import { Exit } from '../exit';
import { givenSecret, promptSecret } from '../secrets';
import { print, printError } from '../terminal';

const FLAGS = {
  type: {
    value: 'TYPE',
    short: 't',
    help: 'rsa (the default), ec, ed25519, ed448, dsa, ml-dsa-65, slh-dsa-sha2-128s and their siblings',
  },
  bits: { value: 'N', help: 'The size of an rsa or dsa key; 3072 for rsa and 2048 for dsa by default' },
  curve: { value: 'NAME', help: 'For ec: P-256 (the default), P-384, P-521, secp256k1, brainpoolP256r1…' },
  use: { value: 'USE', help: 'What the certificate allows: signing (the default), encryption or both' },
  subject: { value: 'NAME', help: 'Whose key it is, such as "CN=Orders,O=Example"; CN=xmlseal by default' },
  days: { value: 'N', help: 'How long the certificate is valid; 3650 by default' },
  key: { value: 'FILE', short: 'k', help: 'Where to write the private key; key.pem by default' },
  cert: { value: 'FILE', short: 'c', help: 'Where to write the certificate; cert.pem by default' },
  encrypt: { help: 'Encrypt the key with a passphrase from XMLSEAL_PASSPHRASE or a prompt' },
  'passphrase-file': { value: 'FILE', help: 'Encrypt the key with the passphrase in this file' },
  force: { short: 'f', help: 'Replace files that exist' },
} as const;

type Options = Values<typeof FLAGS>;

const SIZES = { rsa: [3072, 2048, 4096, 8192], dsa: [2048, 3072] };
const OWNER_ONLY = 0o600;

function sizeOf(type: keyof typeof SIZES, bits: string | undefined): number {
  const size = bits === undefined ? SIZES[type][0] : wholeNumber(bits, 'bits');
  if (SIZES[type].includes(size)) return size;
  throw invalidArgument(`--bits for ${type} must be one of ${SIZES[type].toSorted().join(', ')}.`);
}

function curveOf(given = 'P-256'): string {
  const curves = CURVES.filter(({ bits }) => bits >= 224);
  const lower = given.toLowerCase();
  const curve = curves.find(({ name, opensslName }) => [name, opensslName].some((n) => n.toLowerCase() === lower));
  if (curve) return curve.opensslName;
  throw invalidArgument(`--curve must be one of ${curves.map(({ name }) => name).join(', ')}.`);
}

const TYPES = KEY_TYPE_ROWS.filter(({ oid, family }) => oid && family !== 'xdh').map(({ type }) => type);

/** A new private key, as PKCS#8. */
function generateKey({
  curve,
  bits,
  type: given = curve === undefined ? 'rsa' : 'ec',
}: Options): Awaitable<Uint8Array> {
  const type = TYPES.find((one) => one === given.toLowerCase().replace(/^ecdsa$/, 'ec'));
  if (!type) throw invalidArgument(`There is no key type "${excerpt(given)}". Choose from ${TYPES.join(', ')}.`);
  if (curve !== undefined && type !== 'ec') throw invalidArgument('--curve is only for --type ec.');
  if (type === 'rsa') return pkcs8Of(generateKeyPairSync(type, { modulusLength: sizeOf(type, bits) }));
  if (type === 'dsa')
    return pkcs8Of(generateKeyPairSync(type, { modulusLength: sizeOf(type, bits), divisorLength: 256 }));
  if (bits !== undefined) throw invalidArgument('--bits is only for --type rsa and dsa.');
  if (type === 'ec') return pkcs8Of(generateKeyPairSync(type, { namedCurve: curveOf(curve) }));
  if (isPostQuantum(type)) return generatePostQuantumKey(type);
  return pkcs8Of(generateKeyPairSync(type as 'ed25519'));
}

const pkcs8Of = ({ privateKey }: { privateKey: KeyObject }): Uint8Array =>
  privateKey.export({ type: 'pkcs8', format: 'der' });

const USES = new Map<string, readonly KeyUse[]>([
  ['signing', ['sig']],
  ['encryption', ['enc']],
  ['both', ['sig', 'enc']],
]);

function usesOf({ use = 'signing' }: Options, { type, curve }: Key): readonly KeyUse[] {
  const uses = USES.get(use);
  if (!uses) throw invalidArgument('--use must be signing, encryption or both.');
  if (!uses.includes('enc') || type === 'rsa' || (curve && isNistCurve(curve))) return uses;
  throw invalidArgument('A key for encryption must be rsa, or ec on P-256, P-384 or P-521.');
}

async function newPassphrase({ encrypt, 'passphrase-file': file }: Options): Promise<string | undefined> {
  if (!encrypt && file === undefined) return undefined;
  let passphrase = await givenSecret(file, 'XMLSEAL_PASSPHRASE');
  if (passphrase === undefined) {
    passphrase = await promptSecret('Passphrase for the new key');
    if (passphrase && passphrase !== (await promptSecret('The same again'))) {
      throw new XmlSealError('ERR_KEY_PASSPHRASE', 'The two passphrases differ. Nothing was written.');
    }
  }
  if (passphrase) return passphrase;
  const advice = 'Set XMLSEAL_PASSPHRASE, or use --passphrase-file.';
  throw new XmlSealError('ERR_KEY_PASSPHRASE', `Encrypting the key needs a passphrase that is not empty. ${advice}`);
}

/** The same for two paths that lead to one file, also if it does not exist yet. */
function placeOf(path: string): string {
  const inRealFolder = (): string => join(realpathSync(dirname(path)), basename(path));
  return quietly(() => realpathSync(path)) ?? quietly(inRealFolder) ?? resolve(path);
}

async function checkTargets(key: string, cert: string, force: boolean): Promise<void> {
  if (key !== '-' && placeOf(key) === placeOf(cert)) throw invalidArgument('--key and --cert name the same file.');
  for (const path of [key, cert]) {
    const stats = path === '-' ? undefined : quietly(() => lstatSync(path));
    if (stats?.isDirectory()) throw new XmlSealError('ERR_FILE', `${excerpt(path)} is a folder. Name a file.`);
    if (!stats || force || (await isSpecial(path))) continue;
    const advice = 'Name other files with --key and --cert, or pass --force to replace it.';
    throw new XmlSealError('ERR_FILE', `${excerpt(path)} exists already, and nothing was written. ${advice}`);
  }
}

/** The certificate waits in a temporary file while the key is written, so a bad path for either costs no old key. */
async function writePair(key: string, keyPem: string, cert: string, certPem: string, force: boolean): Promise<void> {
  const put = (path: string, pem: string, mode?: number): Promise<void> =>
    path === '-' ? print(pem) : writeWhole(path, Buffer.from(pem), { mode, exclusive: !force });
  if (cert === '-' || (await isSpecial(cert))) return put(key, keyPem, OWNER_ONLY).then(() => put(cert, certPem));
  const fill = async (write: (bytes: Uint8Array) => Promise<void>): Promise<void> => {
    await write(Buffer.from(certPem));
    await put(key, keyPem, OWNER_ONLY);
  };
  await writeAtomically(cert, fill, { exclusive: !force });
}

export const command = defineCommand({
  usage: 'keygen [OPTIONS]',
  about: 'Makes a private key and a self-signed certificate for it. Keep the key, and give out the certificate.',
  flags: FLAGS,
  examples: [
    'xmlseal keygen',
    'xmlseal keygen --type ec --subject "CN=Orders,O=Example" --days 365',
    'xmlseal keygen --use encryption --key inbox.key --cert inbox.crt',
    'xmlseal keygen --encrypt --key orders.key --cert orders.crt',
  ],
  async run(values, operands) {
    if (operands.length > 0) throw invalidArgument('keygen takes its file names as --key FILE and --cert FILE.');
    const { key = 'key.pem', cert = 'cert.pem', subject = 'CN=xmlseal', days = '3650', force = false } = values;
    await checkTargets(key, cert, force);
    const privateKey = await generateKey(values);
    const signer = await createSigner(privateKey);
    const uses = usesOf(values, signer.publicKey);
    const certificate = await selfSignedCertificate(signer, subject, wholeNumber(days, 'days'), uses);
    const passphrase = await newPassphrase(values);
    const keyPem =
      passphrase === undefined ? toPem('PRIVATE KEY', privateKey) : encryptPrivateKey(privateKey, passphrase);
    await writePair(key, keyPem, cert, certificate.pem, force);
    if (key !== '-') printError(`Wrote the private key to ${key}. Keep it secret.`);
    const partners = uses.map((use) => (use === 'sig' ? 'verifies' : 'encrypts for you')).join(' or ');
    if (cert !== '-') printError(`Wrote the certificate to ${cert}. Give it to whoever ${partners}.`);
    printError(`SHA-256 fingerprint: ${certificate.fingerprint}`);
    return Exit.Done;
  },
});
