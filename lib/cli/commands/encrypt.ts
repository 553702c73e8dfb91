import { excerpt, invalidArgument } from '../../errors';
import { deliver } from '../../file/output';
import { isLegacyKey, type PublicKey } from '../../keys/key';
import { forbidsEncryption } from '../../keys/x509/encryption-usage';
import { CONTENT_CIPHERS, KEY_ALGORITHMS, requireAlgorithm } from '../../xmlenc/encrypt/algorithms';
import { encrypt } from '../../xmlenc/encrypt/encrypt';
import type { EncryptOptions } from '../../xmlenc/encrypt/options';
import { defineCommand, type Values } from '../command';
import { checkKeysKept } from '../files';
import { asKeyInput, publicKeysFromFiles, SHARED_KEY_FLAGS, withDecryptionKeys } from '../flags/decryption';
import { DOCUMENT_FLAGS, documentOptions, PARSING_FLAGS } from '../flags/document';
import { checkOutput, OUTPUT_FLAGS, rewriteFiles } from '../rewrite';
import { printError } from '../terminal';

const FLAGS = {
  recipient: {
    value: 'FILE',
    short: 'r',
    multiple: true,
    help: 'The certificate or public key of one who can decrypt',
  },
  target: {
    value: 'SELECTOR',
    multiple: true,
    help: 'What to encrypt: "#id" or an XPath. By default the root element',
  },
  part: { value: 'PART', help: 'element (the default), content, or bytes for a file that need not be XML' },
  algorithm: { value: 'NAME', help: 'The cipher, such as aes128-gcm or aes256-cbc. By default aes256-gcm' },
  'key-algorithm': { value: 'NAME', help: 'Such as rsa-oaep or kw-aes256. By default the one that fits the key' },
  'oaep-hash': { value: 'NAME', help: 'The hash for RSA-OAEP, such as sha256' },
  'mgf-hash': { value: 'NAME', help: "The hash within RSA-OAEP's MGF1" },
  'key-name': { value: 'NAME', help: 'Name the key with a KeyName, and leave its certificate out' },
  'dotnet-config': { help: 'Write each target as a protected section of a .NET configuration file' },
  ...SHARED_KEY_FLAGS,
  ...OUTPUT_FLAGS,
  'id-attr': DOCUMENT_FLAGS['id-attr'],
  namespace: DOCUMENT_FLAGS.namespace,
  ...PARSING_FLAGS,
} as const;

function encryptOptions(values: Values<typeof FLAGS>): EncryptOptions {
  const { 'oaep-hash': hash, 'mgf-hash': mgfHash, 'key-name': keyName } = values;
  return {
    ...documentOptions(values),
    target: values.target,
    part: values.part as EncryptOptions['part'],
    algorithm: values.algorithm,
    keyAlgorithm: values['key-algorithm'],
    oaep: (hash ?? mgfHash) === undefined ? undefined : { hash, mgfHash },
    keyInfo: keyName === undefined ? undefined : { keyName, certificates: 'none' },
    dotnetConfig: values['dotnet-config'],
  };
}

function warn(recipients: readonly PublicKey[], { algorithm, keyAlgorithm }: EncryptOptions): void {
  const say = (text: string): void => printError(`xmlseal: warning: ${text}`);
  const cipher = algorithm === undefined ? undefined : requireAlgorithm(CONTENT_CIPHERS, algorithm, 'The cipher');
  const transport =
    keyAlgorithm === undefined ? undefined : requireAlgorithm(KEY_ALGORITHMS, keyAlgorithm, 'The key algorithm');
  if (cipher?.legacy || transport?.legacy)
    say('this algorithm is weak, and decrypting the result needs --allow-legacy.');
  if (cipher?.authenticated === false)
    say('this cipher cannot detect changes, and decrypting the result needs --allow-cbc.');
  if (recipients.some(({ key }) => isLegacyKey(key))) say("a recipient's key is short enough to be broken.");
  for (const { certificate } of recipients) {
    if (!certificate || !forbidsEncryption(certificate)) continue;
    say(
      `the certificate for "${excerpt(certificate.subject)}" is not meant for encryption, and some receivers refuse that.`,
    );
  }
}

export const command = defineCommand({
  usage: 'encrypt FILE… --recipient CERT [--target SELECTOR] [-o OUT | --in-place] [OPTIONS]',
  about:
    'Replaces elements with EncryptedData, and changes no other byte. FILE may be - for standard input.\n' +
    '"xmlseal keygen --use encryption" makes a key to try it with.',
  flags: FLAGS,
  examples: [
    'xmlseal encrypt order.xml --recipient cert.pem --target /order/card -o encrypted.xml',
    'xmlseal encrypt report.pdf --recipient cert.pem --part bytes -o report.xml',
    'xmlseal encrypt web.config --recipient key.xml --target //connectionStrings --dotnet-config --in-place',
  ],
  async run(values, files) {
    checkOutput(files, values);
    if (!values.recipient && !values.password && (values['secret-key'] ?? values['password-file']) === undefined) {
      throw invalidArgument(
        'encrypt needs --recipient, --secret-key or --password. "xmlseal keygen --use encryption" makes a key.',
      );
    }
    await checkKeysKept(values.output, [values.recipient, values['secret-key'], values['password-file']]);
    const given = encryptOptions(values);
    const recipients = await publicKeysFromFiles(values.recipient, values);
    warn(recipients, given);
    return withDecryptionKeys(undefined, values, ({ secretKey, password }) => {
      const options = { ...given, recipients: recipients.map(asKeyInput), secretKey, password };
      return rewriteFiles(
        files,
        values,
        { done: 'encrypted', limits: options.limits, isSecret: true },
        async (input, file, destination, signal) => {
          const encrypted = await encrypt(await input.whole(), { ...options, signal });
          const lastCheck = destination === file ? () => input.checkUntouched() : undefined;
          return deliver(destination, (write) => write(encrypted), { signal, lastCheck });
        },
      );
    });
  },
});
