import { unsignInput } from '../../file/unsign';
import { defineCommand } from '../command';
import { PARSING_FLAGS, parsingOptions, SIGNATURE_ELEMENT_FLAGS, signatureChoice } from '../flags/document';
import { checkOutput, OUTPUT_FLAGS, rewriteFiles } from '../rewrite';

export const command = defineCommand({
  usage: 'unsign FILE… [-o OUT | --in-place] [OPTIONS]',
  about: 'Removes signatures without verifying them, and changes no other byte. FILE may be - for standard input.',
  flags: {
    ...OUTPUT_FLAGS,
    signature: { value: 'N', help: 'Remove only this signature: an index from 0, "#id" or an XPath' },
    ...SIGNATURE_ELEMENT_FLAGS,
    ...PARSING_FLAGS,
  },
  examples: ['xmlseal unsign app.config --in-place'],
  async run(values, files) {
    checkOutput(files, values);
    const options = {
      ...parsingOptions(values),
      signature: signatureChoice(values.signature),
      signatureElement: values['signature-element'],
    };
    return rewriteFiles(files, values, { done: 'unsigned', limits: options.limits }, (input, _, destination, signal) =>
      unsignInput(input, { ...options, signal }, destination),
    );
  },
});
