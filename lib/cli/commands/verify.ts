import type { ReferenceDetails, Verified } from '../../dsig/verify/result';
import { invalidArgument, isVerdict } from '../../errors';
import { deliver } from '../../file/output';
import { verifyInput } from '../../file/verify';
import { checkSomeFiles, type Outcome, runBatch } from '../batch';
import { defineCommand, type Flags, type Values, wholeNumber } from '../command';
import { Exit, exitOfVerification } from '../exit';
import { checkKeysKept, destinationOf, withOpenFile } from '../files';
import { mappedFiles } from '../flags/document';
import { VERIFY_FLAGS, verifyOptions } from '../flags/verify';
import { flagsOf, openProfile } from '../profiles/profile';
import { VERIFY_PROFILES } from '../profiles/table';
import { describeSigners, signatureDetails } from '../verified';

export const command = defineCommand({
  usage: 'verify FILE… --key FILE… | --hmac-key FILE | --ca FILE [OPTIONS]',
  about:
    'Checks that each file is signed by someone whom you trust, and has not changed since. FILE may be - for\n' +
    'standard input. Exit 0: all valid. Exit 1: not valid. Exit 2: bad usage or input, a limit, or a key failure.',
  flags: {
    ...VERIFY_FLAGS,
    detached: { value: 'FILE', help: 'The detached signature, which must cover the whole of the file to verify' },
    'min-signers': { value: 'N', help: 'Demand that N different keys have signed the same content' },
    output: { value: 'FILE', short: 'o', help: 'If valid, write the signed content here; - is standard output' },
    json: { help: 'Report as JSON' },
    ...flagsOf(VERIFY_PROFILES),
  },
  examples: [
    'xmlseal verify signed.xml --key cert.pem',
    'xmlseal verify config/*.xml --key old.pem --key new.pem --json',
    'xmlseal verify data.bin --detached data.sig.xml --key cert.pem',
  ],
  async run(values, files) {
    checkSomeFiles(files);
    if (values.output !== undefined && files.length > 1)
      throw invalidArgument('-o takes the content of one file only.');
    if (values.detached !== undefined && files.length > 1) throw invalidArgument('--detached goes with one file only.');
    await checkKeysKept(values.output, [
      values.key,
      values.cert,
      values.ca,
      (values as Values<Flags>)['decryption-key'] as string[] | undefined,
      values['hmac-key'],
    ]);
    const least = values['min-signers'];
    const options = {
      ...(await verifyOptions(values)),
      map: Object.fromEntries([...mappedFiles(values)].filter(([, path]) => path !== '-')),
      detached: values.detached,
      minSigners: least === undefined ? undefined : wholeNumber(least, 'min-signers'),
    };
    const profile = await openProfile(VERIFY_PROFILES, values as Values<Flags>);
    if (profile && values.detached !== undefined) throw invalidArgument('--detached cannot be used with a profile.');
    // Unless parts are allowed, a detached signature is valid only over the whole file.
    const isWhole = values.detached !== undefined && !values['allow-partial'];
    const output = values.output === undefined ? undefined : destinationOf(values.output);
    return runBatch(files, {
      done: 'valid',
      json: values.json,
      printsDocument: typeof output === 'function',
      run: (file, reading) =>
        withOpenFile(file, { ...reading, limits: options.limits }, output, async (input, signal) => {
          if (!profile)
            return describe(await verifyInput(input, file, { ...options, ...reading, signal }, output), isWhole);
          const { content, ...outcome } = await profile(await input.whole(), { ...options, signal });
          if (output !== undefined) await deliver(output, (write) => write(content), { signal });
          return outcome;
        }),
      failure(error) {
        const exit = exitOfVerification(error);
        if (exit !== Exit.NotValid) return { exit, label: 'not checked' };
        return { exit, label: 'NOT VALID', hint: hintFor(error) };
      },
    });
  },
});

/** explain has no checks of XAdES properties or timestamps, and would find nothing wrong with such a signature. */
function hintFor(error: unknown): string {
  return isVerdict(error) && /^ERR_(XADES|TIMESTAMP)_/.test(error.code)
    ? 'To see its XAdES properties, run "xmlseal inspect" with the same file.'
    : 'To find out why, run "xmlseal explain" with the same file, keys and options.';
}

function describe({ content, signatures }: Verified<ReferenceDetails>, isWhole: boolean): Outcome {
  const uris = signatures.flatMap(({ references }) => references.map(({ uri }) => uri || 'a selected part'));
  const coverage = content.coversDocument || isWhole ? '' : `; covers only ${[...new Set(uris)].join(', ')}`;
  return {
    line: `valid (${describeSigners(signatures)}${coverage})`,
    details: { signatures: signatures.map(signatureDetails) },
  };
}
