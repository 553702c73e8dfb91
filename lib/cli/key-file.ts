// Key and certificate files. An error names the file, and a passphrase is asked for only if the file needs one.

import { createSigner, type Signer, type SignerOptions } from '../engine/signer';
import { excerpt, XmlSealError } from '../errors';
import { importCertificates, inOption } from '../keys/import';
import type { Certificate } from '../keys/key';
import { readInput } from './files';
import { givenSecret, promptSecret } from './secrets';

type Use<T> = (bytes: Uint8Array, passphrase: string | undefined) => Promise<T>;

/** Read once, since the file may be a pipe. */
let given: Promise<string | undefined> | undefined;

const needsPassphrase = (error: unknown): error is XmlSealError =>
  error instanceof XmlSealError && error.code === 'ERR_KEY_PASSPHRASE';

async function unlock<T>(name: string, bytes: Uint8Array, passphrase: string | undefined, use: Use<T>): Promise<T> {
  try {
    return await use(bytes, passphrase);
  } catch (error) {
    if (!needsPassphrase(error) || passphrase) throw error;
    const typed = await promptSecret(`Passphrase for ${name}`);
    if (typed !== undefined) return use(bytes, typed);
    throw new XmlSealError(error.code, `${error.message} Set XMLSEAL_PASSPHRASE, or use --passphrase-file.`);
  }
}

export async function fromKeyFile<T>(file: string, passphraseFile: string | undefined, use: Use<T>): Promise<T> {
  const name = file === '-' ? 'standard input' : excerpt(file, 400);
  const bytes = await readInput(file);
  const passphrase = await (given ??= givenSecret(passphraseFile, 'XMLSEAL_PASSPHRASE'));
  try {
    return await unlock(name, bytes, passphrase, use);
  } catch (error) {
    throw error instanceof XmlSealError && error.code.startsWith('ERR_KEY_') ? inOption(error, name) : error;
  }
}

/** Undefined if no file is named. */
export async function certificatesFromFiles(
  files: readonly string[] | undefined,
  passphraseFile: string | undefined,
): Promise<Certificate[] | undefined> {
  if (files === undefined) return undefined;
  const certificates = [];
  for (const file of files) certificates.push(...(await fromKeyFile(file, passphraseFile, importCertificates)));
  return certificates;
}

export function signerFromFile(
  file: string,
  passphraseFile: string | undefined,
  options: SignerOptions,
): Promise<Signer> {
  return fromKeyFile(file, passphraseFile, (key, passphrase) => createSigner(key, { ...options, passphrase }));
}
