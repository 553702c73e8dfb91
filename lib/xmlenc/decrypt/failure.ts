// Whoever can tell one failure of decryption from another can recover plaintext or use the private key. So the reason
// stays in a DecryptionFault, which never leaves this folder except through `diagnoseDecryption`.

import { XmlSealError } from '../../errors';

/** The step at which decryption failed, in the order in which they are taken. */
export const FAULT_REASONS = ['no-key-fits', 'key', 'length', 'tag', 'padding', 'encoding', 'xml', 'other'] as const;

export type FaultReason = (typeof FAULT_REASONS)[number];

export class DecryptionFault extends Error {
  /** @param cause - the parser's or the provider's own error */
  constructor(
    readonly reason: FaultReason,
    cause?: unknown,
  ) {
    super(reason, { cause });
  }
}

/** The one error for every failure after a key has been used. */
export function decryptionFailed(): XmlSealError {
  const message =
    'Decryption failed: the key is not the right one, or the data is damaged or not acceptable. For safety the reason ' +
    "is not given here. The key's owner can find it with explain.";
  const error = new XmlSealError('ERR_DECRYPTION_FAILED', message);
  // A stack trace would tell where it was thrown, and servers often show or log one.
  error.stack = `${error.name}: ${message}`;
  return error;
}
