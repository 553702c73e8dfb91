// The flags that say whom to trust.

import { excerpt, invalidArgument, wordingOf, words, XmlSealError } from '../../errors';
import { contentsOf, importHmacKey, importPublicKeys, type KeyInput } from '../../keys/import';
import { looksLikeMetadata } from '../../profiles/saml/looks';
import { parseDateTime } from '../../runtime/time';
import type { CertificateTrust } from '../../trust/options';
import type { TrustOptions } from '../../trust/trusted-keys';
import type { Values } from '../command';
import { certificatesFromFiles, fromKeyFile } from '../key-file';

export const TRUST_FLAGS = {
  key: {
    value: 'FILE',
    short: 'k',
    multiple: true,
    help: 'A certificate, a public key or SAML metadata to trust; any one may match',
  },
  cert: { value: 'FILE', multiple: true, help: 'Another name for --key' },
  'entity-id': { value: 'ID', help: 'Whose keys to take, if the metadata in --key describes several entities' },
  'hmac-key': { value: 'FILE', help: 'The secret of an HMAC signature: every byte of the file' },
  ca: { value: 'FILE', multiple: true, help: "Trust any signer whose certificate leads to one of this file's" },
  intermediate: { value: 'FILE', multiple: true, help: 'With --ca: certificates that the document leaves out' },
  crl: { value: 'FILE', multiple: true, help: "With --ca: a revocation list; the signer's issuer must have one" },
  subject: { value: 'NAME', multiple: true, help: 'With --ca: who the signer must be, such as "CN=Orders,O=Example"' },
  'extended-key-usage': {
    value: 'PURPOSE',
    multiple: true,
    help: "With --ca: a purpose that the signer's certificate must list, by name or OID",
  },
  'check-validity': { help: 'Check the dates of the certificates in --key too' },
  now: { value: 'TIME', help: 'Check certificates and messages as of this time, such as 2030-01-31T12:00:00Z' },
  'passphrase-file': { value: 'FILE', help: 'The passphrase of a PKCS#12 file; or set XMLSEAL_PASSPHRASE' },
} as const;

type TrustValues = Values<typeof TRUST_FLAGS>;

const TIME = /^([\d-]+)(?:T(\d\d:\d\d)(:[\d.]+)?(Z|[+-]\d\d:\d\d))?$/;

export function timeOf(text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  const [, day, minute = '00:00', second = ':00', zone = 'Z'] = TIME.exec(text) ?? [];
  const time = parseDateTime(`${day}T${minute}${second}${zone}`);
  if (time) return time;
  throw invalidArgument(
    `--now needs a date, or a time with its zone such as 2030-01-31T12:00:00Z, not "${excerpt(text)}".`,
  );
}

/** The file as it is or, if it is encrypted, what is public in it: verify takes no passphrase. */
async function pinned(bytes: Uint8Array, passphrase: string | undefined): Promise<KeyInput[]> {
  const keys = await importPublicKeys(bytes, passphrase);
  if (!(await contentsOf(bytes, passphrase)).isEncrypted) return [bytes];
  return keys.flatMap(({ key, certificate }) => certificate ?? key.spki ?? []);
}

/** Metadata that cannot be used is a fault of the key, and no verdict on the document. */
async function fromMetadata(
  file: string,
  bytes: Uint8Array,
  values: TrustValues,
  now: Date | undefined,
): Promise<KeyInput[]> {
  const { certificatesInMetadata } = await import('../../profiles/saml/by-type');
  try {
    return await certificatesInMetadata(bytes, { entityId: values['entity-id'], now });
  } catch (error) {
    if (!(error instanceof XmlSealError)) throw error;
    throw invalidArgument(words`The metadata in ${excerpt(file, 400)} gives no key. ${wordingOf(error)}`);
  }
}

async function certificateTrust(values: TrustValues): Promise<CertificateTrust | undefined> {
  const { intermediate, crl = [], subject, 'passphrase-file': passphraseFile } = values;
  const ca = await certificatesFromFiles(values.ca, passphraseFile);
  if (!ca) {
    const stray = (['intermediate', 'crl', 'subject', 'extended-key-usage'] as const).find(
      (flag) => values[flag] !== undefined,
    );
    if (stray) throw invalidArgument(`--${stray} applies only to signers that a CA vouches for. Add --ca FILE.`);
    return undefined;
  }
  const { importCrls } = await import('../../trust/authorities');
  const crls = [];
  for (const file of crl)
    crls.push(await fromKeyFile(file, passphraseFile, (bytes) => importCrls(bytes).then(() => bytes)));
  return {
    ca,
    intermediates: await certificatesFromFiles(intermediate, passphraseFile),
    crls,
    subject,
    extendedKeyUsage: values['extended-key-usage'],
  };
}

export async function trustOptions(values: TrustValues): Promise<TrustOptions> {
  const { 'hmac-key': secretFile, 'passphrase-file': passphraseFile } = values;
  const keys = [];
  const now = timeOf(values.now);
  let hasMetadata = false;
  for (const file of [...(values.key ?? []), ...(values.cert ?? [])]) {
    const read = async (bytes: Uint8Array, passphrase: string | undefined): Promise<KeyInput[]> => {
      if (!looksLikeMetadata(bytes)) return pinned(bytes, passphrase);
      hasMetadata = true;
      return fromMetadata(file, bytes, values, now);
    };
    keys.push(...(await fromKeyFile(file, passphraseFile, read)));
  }
  if (values['entity-id'] !== undefined && !hasMetadata)
    throw invalidArgument('--entity-id applies only to SAML metadata in --key.');
  const secret = (bytes: Uint8Array): Promise<Uint8Array> => importHmacKey(bytes).then(() => bytes);
  return {
    keys,
    hmacKey: secretFile === undefined ? undefined : await fromKeyFile(secretFile, passphraseFile, secret),
    trust: await certificateTrust(values),
    checkValidity: values['check-validity'],
    now,
  };
}
