// Keys on a token, as the commands open them.

import { createTokenSigner, openToken, type TokenKey } from '../engine/pkcs11';
import type { Signer, SignerOptions } from '../engine/signer';
import { invalidArgument } from '../errors';
import type { Pin } from '../providers/pkcs11/login';
import { parseUri } from '../providers/pkcs11/uri';
import { givenSecret, promptSecret } from './secrets';

/**
 * The PIN from --pin-file, the URI's pin-source, XMLSEAL_PIN or a prompt, in that order. Undefined leaves it to the
 * library to read pin-source, and an empty PIN means no login.
 */
export async function pinFor(uri: string, pinFile: string | undefined, mayPrompt: boolean): Promise<Pin | undefined> {
  // Before parsing, so that no other complaint comes first about an argument that shows a PIN to the whole machine.
  if (/[:;?&]pin-value=/i.test(uri)) {
    throw invalidArgument('pin-value is refused, since other users can see arguments. Use XMLSEAL_PIN or --pin-file.');
  }
  if (pinFile === undefined && parseUri(uri).pinSource !== undefined) return undefined;
  const given = await givenSecret(pinFile, 'XMLSEAL_PIN');
  return given || (mayPrompt ? ({ label }) => promptSecret(`PIN for token "${label}"`) : '');
}

export async function signerFromToken(
  uri: string,
  pinFile: string | undefined,
  options: Pick<SignerOptions, 'certificate' | 'algorithm' | 'parameters'> & { allowFinalTry?: boolean },
): Promise<{ signer: Signer; close(): Promise<void> }> {
  const signer = await createTokenSigner(uri, { ...options, pin: await pinFor(uri, pinFile, true) });
  return { signer, close: () => signer.close() };
}

/** The private or secret key that a URI names, to encrypt or decrypt with. */
export async function keyFromToken(
  uri: string,
  pinFile: string | undefined,
  options: { allowFinalTry?: boolean },
): Promise<{ key: TokenKey; close(): Promise<void> }> {
  const token = await openToken(uri, { ...options, pin: await pinFor(uri, pinFile, true) });
  try {
    return { key: await token.findKey(), close: () => token.close() };
  } catch (error) {
    await token.close();
    throw error;
  }
}
