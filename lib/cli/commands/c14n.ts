import { canonicalize } from '../../c14n/canonicalize';
import type { CanonicalizationName } from '../../c14n/method';
import { defineCommand, oneFile } from '../command';
import { Exit } from '../exit';
import { readInput, writeOutput } from '../files';
import { PARSING_FLAGS, parsingOptions } from '../flags/document';

export const command = defineCommand({
  usage: 'c14n FILE [OPTIONS]',
  about: 'Writes the canonical form of a document, in UTF-8. FILE may be - for standard input.',
  flags: {
    method: { value: 'NAME', help: 'exc-c14n (the default), c14n or c14n11' },
    comments: { help: 'Keep comments' },
    'inclusive-namespace': {
      value: 'PREFIX',
      multiple: true,
      help: 'For exc-c14n: declare this prefix even if unused',
    },
    output: { value: 'FILE', short: 'o', help: 'Write here instead of to standard output' },
    ...PARSING_FLAGS,
  },
  examples: ['xmlseal c14n order.xml', 'xmlseal c14n order.xml --method c14n11 --comments -o canonical.xml'],
  async run(values, operands) {
    const options = parsingOptions(values);
    const bytes = canonicalize(await readInput(oneFile(operands), options.limits), {
      ...options,
      method: values.method as CanonicalizationName | undefined,
      comments: values.comments,
      inclusiveNamespaces: values['inclusive-namespace'],
    });
    await writeOutput(values.output, bytes);
    return Exit.Done;
  },
});
