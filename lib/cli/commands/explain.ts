import { XmlSealError } from '../../errors';
import { explain } from '../../explain/explain';
import type { Explanation } from '../../explain/report';
import { toBase64 } from '../../runtime/base64';
import { defineCommand, type Flags, oneFile, under, type Values } from '../command';
import { Exit, exitOfVerification } from '../exit';
import { renderExplanation } from '../explain-text';
import { readInput } from '../files';
import { SHARED_KEY_FLAGS, withDecryptionKeys } from '../flags/decryption';
import { flagFor } from '../flags/spelling';
import { VERIFY_FLAGS, verifyOptions } from '../flags/verify';
import { flagsOf, openProfile } from '../profiles/profile';
import { RECEIVER_FLAGS } from '../profiles/saml';
import { VERIFY_PROFILES } from '../profiles/table';
import { print, toJson } from '../terminal';

const DECRYPTION_FLAGS = under('Decrypting', { ...SHARED_KEY_FLAGS, ...RECEIVER_FLAGS });

function asJson(explanation: Explanation): string {
  const inBase64 = <Part extends { unverifiedBytes?: Uint8Array }>(part: Part): object => ({
    ...part,
    unverifiedBytes: part.unverifiedBytes && toBase64(part.unverifiedBytes),
  });
  const signatures = explanation.signatures.map((signature) => ({
    ...signature,
    signedInfo: inBase64(signature.signedInfo),
    references: signature.references.map(inBase64),
  }));
  return toJson({ ...explanation, signatures });
}

export const command = defineCommand({
  usage: 'explain FILE [--key FILE…] [OPTIONS]',
  about:
    'Shows what each signature covers, and finds out why it fails. FILE may be - for standard input, and may hold\n' +
    "XML, base64, a form's body or a URL. It takes the options of verify but -o, --detached and --min-signers, and\n" +
    'gives the same exit code. Nothing that it prints is verified content. "xmlseal page" does the same in a browser.',
  flags: {
    ...VERIFY_FLAGS,
    original: {
      value: 'FILE',
      help: "The document as it was signed, or the signer's canonical bytes, to compare with",
    },
    canonical: { help: 'Show the bytes that were hashed' },
    thorough: { help: 'Search for the cause 16 times as long, which helps with large documents' },
    json: { help: 'Write JSON, as schemas/explain.schema.json describes it' },
    ...flagsOf(VERIFY_PROFILES),
    ...DECRYPTION_FLAGS,
  },
  examples: [
    'xmlseal explain signed.xml --key cert.pem',
    'xmlseal explain received.xml --key cert.pem --original sent.xml',
    'xmlseal explain login.txt --key idp-metadata.xml --decryption-key sp-key.pem',
  ],
  async run(values, operands) {
    const file = oneFile(operands);
    const general = await verifyOptions(values);
    // The keys to decrypt with are opened here, once, and the profile gets them among the options.
    const others = Object.entries(values).filter(([name]) => name === 'passphrase-file' || !(name in DECRYPTION_FLAGS));
    const profile = await openProfile(VERIFY_PROFILES, Object.fromEntries(others) as Values<Flags>);
    const original = values.original === undefined ? undefined : await readInput(values.original, general.limits);
    const xml = await readInput(file, general.limits);
    const explanation = await withDecryptionKeys(values['decryption-key'] ?? [], values, ({ keys, ...shared }) => {
      const options = { ...general, decryptionKeys: keys.length > 0 ? keys : undefined, allowCbc: values['allow-cbc'] };
      return explain(xml, {
        ...options,
        ...shared,
        original,
        canonical: values.canonical,
        thorough: values.thorough,
        verifyWith: profile && ((input) => profile(typeof input === 'string' ? xml : (input as Uint8Array), options)),
        spell: values.json ? undefined : flagFor,
      });
    });
    await print(values.json ? asJson(explanation) : renderExplanation(file, explanation, general.now ?? new Date()));
    const { error } = explanation;
    return error ? exitOfVerification(new XmlSealError(error.code, error.message)) : Exit.Done;
  },
});
