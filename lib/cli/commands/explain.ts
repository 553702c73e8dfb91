import { XmlSealError } from '../../errors';
import { explain } from '../../explain/explain';
import { toBase64 } from '../../runtime/base64';
import { defineCommand, oneFile } from '../command';
import { Exit, exitOfVerification } from '../exit';
import { renderExplanation } from '../explain-text';
import { readInput } from '../files';
import { flagFor } from '../flags/spelling';
import { VERIFY_FLAGS, verifyOptions } from '../flags/verify';
import { print, toJson } from '../terminal';

/** https://no-color.org, and its counterpart for a pager or a CI log. */
function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR === undefined ? process.stdout.isTTY && TERM !== 'dumb' : !['0', 'false'].includes(FORCE_COLOR);
}

export const command = defineCommand({
  usage: 'explain FILE [--key FILE…] [OPTIONS]',
  about:
    'Shows what each signature covers, and finds out why it fails. FILE may be - for standard input.\n' +
    'It takes the options of verify but -o and --min-signers, and gives the same exit code.\nNothing that it prints is verified content.',
  flags: {
    ...VERIFY_FLAGS,
    original: {
      value: 'FILE',
      help: "The document as it was signed, or the signer's canonical bytes, to compare with",
    },
    canonical: { help: 'Show the bytes that were hashed' },
    json: { help: 'Write JSON, as schemas/explain.schema.json describes it' },
  },
  examples: [
    'xmlseal explain signed.xml --key cert.pem',
    'xmlseal explain received.xml --key cert.pem --original sent.xml',
    'xmlseal explain signed.xml --key cert.pem --canonical --json',
  ],
  async run(values, operands) {
    const file = oneFile(operands);
    const options = await verifyOptions(values);
    const original = values.original === undefined ? undefined : await readInput(values.original, options.limits);
    const xml = await readInput(file, options.limits);
    const explanation = await explain(xml, {
      ...options,
      original,
      canonical: values.canonical,
      spell: values.json ? undefined : flagFor,
    });
    if (!values.json) await print(renderExplanation(file, explanation, wantsColour()));
    else {
      const inBase64 = <Part extends { unverifiedBytes?: Uint8Array }>(part: Part): object => ({
        ...part,
        unverifiedBytes: part.unverifiedBytes && toBase64(part.unverifiedBytes),
      });
      const signatures = explanation.signatures.map((signature) => ({
        ...signature,
        signedInfo: inBase64(signature.signedInfo),
        references: signature.references.map(inBase64),
      }));
      await print(toJson({ ...explanation, signatures }));
    }
    const { error } = explanation;
    return error ? exitOfVerification(new XmlSealError(error.code, error.message)) : Exit.Done;
  },
});
