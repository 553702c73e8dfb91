import { invalidArgument, XmlSealError } from '../../errors';
import { writeWhole } from '../../file/atomic';
import { decrypt } from '../../xmlenc/decrypt/decrypt';
import { type Batch, runBatch } from '../batch';
import { defineCommand } from '../command';
import { exitOfVerification } from '../exit';
import { checkKeysKept, destinationOf, withOpenFile } from '../files';
import { asKeyInput, publicKeysFromFiles, SHARED_KEY_FLAGS, withDecryptionKeys } from '../flags/decryption';
import { DOCUMENT_FLAGS, documentOptions, PARSING_FLAGS } from '../flags/document';
import { checkOutput, OUTPUT_FLAGS } from '../rewrite';

const OWNER_ONLY = 0o600;

const failure: Batch['failure'] = (error) => {
  const isHidden = error instanceof XmlSealError && error.code === 'ERR_DECRYPTION_FAILED';
  const hint = isHidden ? 'To find out why, run: xmlseal explain FILE --decryption-key KEY' : undefined;
  return { exit: exitOfVerification(error), label: 'failed', hint };
};

export const command = defineCommand({
  usage: 'decrypt FILE… --key FILE|pkcs11:URI [-o OUT | --in-place] [OPTIONS]',
  about:
    'Replaces each EncryptedData with its plaintext, and changes no other byte. FILE may be - for standard input.\n' +
    'Only its owner can read a file that is written. Anyone can encrypt, so decrypting does not show who wrote it.',
  flags: {
    key: {
      value: 'FILE',
      short: 'k',
      multiple: true,
      help: 'A private key: PEM, DER, JWK, PKCS#12, <RSAKeyValue>, or a pkcs11: URI',
    },
    originator: { value: 'FILE', multiple: true, help: "The sender's public key, if a key agreement only names it" },
    ...SHARED_KEY_FLAGS,
    'allow-cbc': { help: 'Accept a cipher that cannot detect changes, such as AES-CBC' },
    'allow-legacy': { help: 'Accept RSA 1.5 and Triple DES' },
    target: { value: 'SELECTOR', multiple: true, help: 'Decrypt only within this: "#id" or an XPath' },
    raw: { help: 'Write the plaintext of the one EncryptedData, not the document' },
    ...OUTPUT_FLAGS,
    'in-place': { ...OUTPUT_FLAGS['in-place'], help: 'Replace each file, atomically' },
    'id-attr': DOCUMENT_FLAGS['id-attr'],
    map: DOCUMENT_FLAGS.map,
    namespace: DOCUMENT_FLAGS.namespace,
    ...PARSING_FLAGS,
  },
  examples: [
    'xmlseal decrypt encrypted.xml --key key.pem -o order.xml',
    'xmlseal decrypt web.config --key key.xml --allow-cbc --allow-legacy',
    "xmlseal decrypt encrypted.xml --key 'pkcs11:token=ci;object=inbox?module-path=/usr/lib/softhsm/libsofthsm2.so'",
  ],
  async run(values, files) {
    checkOutput(files, values);
    if (!values.key && !values.password && (values['secret-key'] ?? values['password-file']) === undefined) {
      throw invalidArgument('decrypt needs --key, --secret-key or --password.');
    }
    await checkKeysKept(values.output, [values.key, values.originator, values['secret-key'], values['password-file']]);
    const given = {
      ...documentOptions(values),
      originators: (await publicKeysFromFiles(values.originator, values)).map(asKeyInput),
      allowCbc: values['allow-cbc'],
      allowLegacy: values['allow-legacy'],
      target: values.target,
      raw: values.raw,
    };
    const output = values['in-place'] ? undefined : destinationOf(values.output);
    return withDecryptionKeys(values.key ?? [], values, (keys) =>
      runBatch(files, {
        done: 'decrypted',
        json: values.json,
        printsDocument: typeof output === 'function',
        failure,
        async run(file, reading) {
          const destination = output ?? file;
          await withOpenFile(file, { ...reading, limits: given.limits }, destination, async (input, signal) => {
            const { bytes } = await decrypt(await input.whole(), { ...given, ...keys, signal });
            // Not through `deliver`, which would spool a large plaintext to a temporary file.
            if (typeof destination !== 'string') return destination(bytes);
            const lastCheck = destination === file ? () => input.checkUntouched() : undefined;
            return writeWhole(destination, bytes, { mode: OWNER_ONLY, signal, lastCheck });
          });
          return { line: typeof output === 'string' ? `decrypted, written to ${output}` : 'decrypted' };
        },
      }),
    );
  },
});
