import { DIGESTS, findDigest } from '../../algorithms/digests';
import type { SignOptions } from '../../dsig/sign/options';
import type { Prepared } from '../../dsig/sign/prepare';
import { isTemplate, nameSignature } from '../../dsig/syntax/signature';
import { createSigner, type Signer } from '../../engine/signer';
import { invalidArgument } from '../../errors';
import { deliver } from '../../file/output';
import { signInput, uriOf } from '../../file/sign';
import { isLegacyKey } from '../../keys/key';
import { defineCommand, type Flags, under, type Values } from '../command';
import { checkKeysKept, readInput } from '../files';
import { SIGN_FLAGS, signOptions } from '../flags/sign';
import { PIN_FLAGS } from '../flags/token';
import { certificatesFromFiles, signerFromFile } from '../key-file';
import { flagsOf, openProfile } from '../profiles/profile';
import { SIGN_PROFILES } from '../profiles/table';
import { readerWarning } from '../readers';
import { checkOutput, OUTPUT_FLAGS, rewriteFiles } from '../rewrite';
import { printError } from '../terminal';

const SIGNER_FLAGS = {
  key: { value: 'FILE', short: 'k', help: 'The private key: PEM, DER, JWK, PKCS#12, or a pkcs11: URI' },
  cert: { value: 'FILE', short: 'c', multiple: true, help: "The key's certificate, and any of its chain" },
  'hmac-key': { value: 'FILE', help: 'Make an HMAC with this secret instead: every byte of the file' },
  algorithm: { value: 'NAME', help: 'Such as rsa-pss-sha256 or ecdsa-sha384. By default the one that fits the key' },
  'passphrase-file': { value: 'FILE', help: "The key's passphrase. Otherwise XMLSEAL_PASSPHRASE, or a prompt" },
  ...PIN_FLAGS,
  'allow-legacy': { help: 'Follow a sample that uses SHA-1, MD5 or RIPEMD-160, and do not warn of weak choices' },
} as const;

export const command = defineCommand({
  usage: 'sign FILE… --key FILE|pkcs11:URI [--cert FILE] [-o OUT | --in-place] [OPTIONS]',
  about:
    'Adds a signature and changes no other byte. Signing again with the same key replaces the earlier signature.\n' +
    'FILE may be - for standard input. "xmlseal keygen" makes a key to try it with.',
  flags: {
    ...under('The key', SIGNER_FLAGS),
    ...under('Output', OUTPUT_FLAGS),
    ...SIGN_FLAGS,
    ...under('Profiles', flagsOf(SIGN_PROFILES)),
  },
  examples: [
    'xmlseal sign order.xml --key key.pem --cert cert.pem -o signed.xml',
    'xmlseal sign config/*.xml --key release.p12 --in-place',
    'xmlseal sign invoice.xml --key key.p12 --like their-sample.xml -o signed.xml',
    'xmlseal sign data.bin --key key.pem --form detached -o data.sig.xml',
    "xmlseal sign order.xml --key 'pkcs11:token=ci;object=release?module-path=/usr/lib/softhsm/libsofthsm2.so'",
  ],
  async run(values, files) {
    checkOutput(files, values);
    await checkKeysKept(values.output, [values.key, values.cert, values['hmac-key']]);
    const given = { ...(await signOptions(values)), allowLegacy: values['allow-legacy'] };
    if (values['print-template']) return (await import('../print-template')).printTemplate(files, values, given);
    const profile = await openProfile(SIGN_PROFILES, values as Values<Flags>);
    const unsuited = (['template', 'like', 'dotnet-config'] as const).find((flag) => values[flag] !== undefined);
    if (profile && unsuited)
      throw invalidArgument(`--${unsuited} cannot be used with a profile, which has a shape of its own.`);
    const { signer, close } = await openSigner(values);
    try {
      const options = { ...given, signer };
      if (!values['allow-legacy'] && !values.template) warnOfLegacy(options);
      return await rewriteFiles(
        files,
        values,
        { done: 'signed', limits: options.limits },
        async (input, file, destination, signal) => {
          if (!profile) {
            const prepared = await signInput(
              input,
              file === '-' ? undefined : file,
              { ...options, signal },
              destination,
            );
            return prepared && warnOfResult(prepared, file, values);
          }
          const uri = uriOf(file === '-' ? undefined : file, options);
          const signed = await profile(await input.whole(), { ...options, uri, signal });
          const lastCheck = destination === file ? () => input.checkUntouched() : undefined;
          return deliver(destination, (write) => write(signed), { signal, lastCheck });
        },
      );
    } finally {
      await close?.();
    }
  },
});

async function openSigner(
  values: Values<typeof SIGNER_FLAGS>,
): Promise<{ signer: Signer; close?: () => Promise<void> }> {
  const { key, cert, algorithm, 'hmac-key': secret } = values;
  if (secret !== undefined && key === undefined) {
    const name = algorithm ?? 'hmac-sha256';
    if (!/hmac/i.test(name)) throw invalidArgument('--hmac-key needs an HMAC algorithm, such as hmac-sha256.');
    return { signer: await createSigner(await readInput(secret), { algorithm: name }) };
  }
  if (key === undefined || secret !== undefined) {
    throw invalidArgument('sign needs one of --key and --hmac-key. "xmlseal keygen" makes a key.');
  }
  const options = { algorithm, certificate: await certificatesFromFiles(cert, values['passphrase-file']) };
  if (!/^pkcs11:/i.test(key)) return { signer: await signerFromFile(key, values['passphrase-file'], options) };
  const { signerFromToken } = await import('../token-key');
  return signerFromToken(key, values['pin-file'], { ...options, allowFinalTry: values['allow-final-try'] });
}

function warnOfResult(
  { signer, blank, next, omitted = [] }: Prepared,
  file: string,
  values: Values<typeof SIGNER_FLAGS & typeof OUTPUT_FLAGS & typeof SIGN_FLAGS>,
): void {
  if (values.template && !values['allow-legacy']) {
    warnOfLegacy({
      signer,
      digest: blank.references.find(({ digestUri }) => findDigest(digestUri)?.legacy)?.digestUri,
    });
  }
  const { tree } = blank.context;
  const unfilled = tree.signatureElements.find((element) => isTemplate(tree, element));
  if (unfilled !== undefined && !values.template && !next) {
    const fact = `${nameSignature(tree, unfilled)} is a template, and was left unsigned`;
    printError(`xmlseal: warning: ${file}: ${fact}. --template fills it in.`);
  }
  for (const note of omitted) printError(`xmlseal: warning: ${note}`);
  const flags = ['key', 'cert', 'hmac-key', 'algorithm', 'passphrase-file', 'pin-file'] as const;
  // A token's URI may hold its PIN.
  const shown = (value: string): string =>
    /^pkcs11:/i.test(value) ? value.replace(/pin-value=[^;&]*/gi, 'pin-value=PIN') : value;
  const keyFlags = flags.flatMap((flag) => [values[flag] ?? []].flat().flatMap((value) => [`--${flag}`, shown(value)]));
  const invocation = {
    file,
    keyFlags,
    output: values.output,
    isInPlace: values['in-place'] === true || values.output === file,
  };
  const [warning, ...lines] = readerWarning(tree, invocation);
  if (warning !== undefined) for (const line of [`xmlseal: warning: ${file}: ${warning}`, ...lines]) printError(line);
}

function warnOfLegacy({ signer: { method, publicKey }, digest }: SignOptions): void {
  if (!method.legacy && !isLegacyKey(publicKey) && !(findDigest(digest ?? '') ?? DIGESTS.sha256).legacy) return;
  printError('xmlseal: warning: this algorithm or key is weak, and verifying the result needs --allow-legacy.');
}
