// sign --like --print-template: the document with the template that a sample gives, to edit and then sign with --template.

import { checkShape } from '../dsig/sign/check-options';
import { deriveTemplates } from '../dsig/sign/like/derive';
import type { SignOptions } from '../dsig/sign/options';
import { openToSign } from '../dsig/sign/prepare';
import { invalidArgument, render } from '../errors';
import { isSameFile } from '../file/input';
import { uriOf } from '../file/sign';
import { oneFile, type Values } from './command';
import { Exit } from './exit';
import { readInput, writeOutput } from './files';
import { flagFor } from './flags/spelling';
import type { OUTPUT_FLAGS } from './rewrite';
import { printError } from './terminal';

export async function printTemplate(
  files: readonly string[],
  values: Values<typeof OUTPUT_FLAGS>,
  given: Omit<SignOptions, 'signer'>,
): Promise<Exit> {
  if (given.like === undefined) throw invalidArgument('--print-template needs --like and a signed sample.');
  if (values['in-place'] || values.json) throw invalidArgument('--print-template writes to standard output, or to -o.');
  const file = oneFile(files);
  const options = { ...given, uri: uriOf(file === '-' ? undefined : file, given) };
  checkShape(options);
  if (options.form === 'detached' && (await isSameFile(file, values.output ?? '')))
    throw invalidArgument('A detached signature needs an output other than the file that it signs.');
  const { draft, context } = openToSign(await readInput(file, options.limits), options);
  const { edits, obstacles, omitted } = await deriveTemplates(draft, context, options);
  await writeOutput(values.output, draft.write(edits) as Uint8Array);
  for (const obstacle of obstacles)
    printError(
      `xmlseal: warning: complete the template where it differs from the sample. ${render(obstacle, flagFor)}`,
    );
  for (const note of omitted) printError(`xmlseal: warning: ${note}`);
  return Exit.Done;
}
