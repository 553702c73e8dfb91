// A signer from key files.

import { createSigner, type Signer, type SignerOptions } from '../engine/signer';
import { XmlSealError } from '../errors';
import { readInput } from './files';
import { givenSecret, promptSecret } from './secrets';

/** Asks for the passphrase only if the key turns out to need one. */
export async function signerFromFile(
  file: string,
  passphraseFile: string | undefined,
  options: SignerOptions,
): Promise<Signer> {
  const key = await readInput(file);
  const passphrase = await givenSecret(passphraseFile, 'XMLSEAL_PASSPHRASE');
  try {
    return await createSigner(key, { ...options, passphrase });
  } catch (error) {
    if (!(error instanceof XmlSealError) || error.code !== 'ERR_KEY_PASSPHRASE' || passphrase !== undefined)
      throw error;
    const typed = await promptSecret(`Passphrase for ${file}`);
    if (typed !== undefined) return createSigner(key, { ...options, passphrase: typed });
    throw new XmlSealError(error.code, `${error.message} Set XMLSEAL_PASSPHRASE, or use --passphrase-file.`);
  }
}
