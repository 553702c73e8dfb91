// Passphrases and PINs: from a file, the environment or a prompt, and never from an argument.

import { printable, XmlSealError } from '../errors';
import { utf8Text } from '../runtime/platform';
import { readInput } from './files';

/** The secret in `file`, less its line end, or else in the environment variable. */
export async function givenSecret(
  file: string | undefined,
  variable: 'XMLSEAL_PASSPHRASE' | 'XMLSEAL_PASSWORD' | 'XMLSEAL_PIN',
): Promise<string | undefined> {
  if (file === undefined) return process.env[variable];
  return utf8Text(await readInput(file)).replace(/^\ufeff|\r?\n$/g, '');
}

/** Asks at the terminal without showing what is typed. Undefined if there is no terminal. */
export async function promptSecret(question: string): Promise<string | undefined> {
  if (!process.stdin.isTTY) return undefined;
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, terminal: true });
  process.stderr.write(`${printable(question)}: `);
  try {
    return await new Promise<string>((resolve, reject) => {
      const cancel = (): void => reject(new XmlSealError('ERR_ABORTED', 'The prompt was cancelled.'));
      lines.once('line', resolve).once('SIGINT', cancel).once('close', cancel);
    });
  } finally {
    lines.close();
    process.stderr.write('\n');
  }
}
