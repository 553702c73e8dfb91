// The reasons that ERR_DECRYPTION_FAILED hides. They are for the key's owner, through `explain`, and never for a sender.

import { reasonOf, render, XmlSealError } from '../errors';
import { ParseError } from '../xml/parser/faults';
import type { XmlInput } from '../xml/parser/parse';
import { type Decrypted, decryptDocument } from './decrypt/decrypt';
import type { DecryptionFault, FaultReason } from './decrypt/failure';
import type { DecryptOptions } from './decrypt/options';

const MESSAGES: Readonly<Record<FaultReason, string>> = {
  'no-key-fits':
    'The encrypted key does not have the size of any RSA key that was given, so it is for another key or is cut short.',
  key: 'No key that was given decrypts the content key. It is for another key, or the encrypted key or its parameters were changed.',
  length: 'The ciphertext has a length that this cipher cannot produce, so it is cut short or has the wrong algorithm.',
  tag: 'The authentication tag is wrong: the ciphertext was changed, or the shared key or password is not the right one.',
  padding: 'The padding is wrong: the ciphertext was changed, or the shared key or password is not the right one.',
  encoding: 'The plaintext is not UTF-8: the ciphertext was changed, the shared key is wrong, or the data is not XML.',
  xml: 'The plaintext is not acceptable XML.',
  other: 'Decryption could not be finished.',
};

export type Diagnosis =
  | { readonly decrypted: Decrypted }
  | {
      /** What `decrypt` throws. */
      readonly error: XmlSealError;
      /** If that is `ERR_DECRYPTION_FAILED`: the step that failed, and a message that may quote plaintext. */
      readonly fault?: { readonly reason: FaultReason; readonly message: string; readonly cause: unknown };
    };

function describe({ reason, cause }: DecryptionFault): string {
  if (cause === undefined) return MESSAGES[reason];
  // A line and column would count the element in which the plaintext is parsed.
  const detail = cause instanceof ParseError ? `The parser says: ${render(cause.reason)}` : `${reasonOf(cause)}.`;
  return `${MESSAGES[reason]} ${detail}`;
}

/** Decrypts exactly as `decrypt` does, and tells why that fails. */
export async function diagnoseDecryption(xml: XmlInput, options: DecryptOptions): Promise<Diagnosis> {
  let fault: DecryptionFault | undefined;
  try {
    return { decrypted: await decryptDocument(xml, options, (found) => (fault = found)) };
  } catch (error) {
    if (!(error instanceof XmlSealError) || error.code === 'ERR_ABORTED') throw error;
    return { error, fault: fault && { reason: fault.reason, message: describe(fault), cause: fault.cause } };
  }
}
