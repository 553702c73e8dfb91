import { invalidArgument } from '../../errors';
import { inspect } from '../../explain/explain';
import type { Inspection } from '../../explain/inspection';
import { describeSteps } from '../../explain/pasted';
import { sectionsOf } from '../../explain/sections';
import { isSameFile } from '../../file/input';
import { utf8Bytes } from '../../runtime/platform';
import { defineCommand, oneFile } from '../command';
import { Exit } from '../exit';
import { destinationOf, readInput, writeOutput } from '../files';
import { DOCUMENT_FLAGS, documentOptions, PARSING_FLAGS, SIGNATURE_ELEMENT_FLAGS } from '../flags/document';
import { timeOf } from '../flags/trust';
import { nameOfFile, Sheet } from '../sheet';
import { print, printError, toJson } from '../terminal';

function render(file: string, inspection: Inspection, now: Date): string {
  const sheet = new Sheet();
  sheet.paragraph(`${nameOfFile(file)}: UNVERIFIED`, { colour: 'yellow', highlight: 'UNVERIFIED' });
  sheet.paragraph(
    `This is what <${inspection.root}> claims, and anyone may have written it. "xmlseal verify" checks it.`,
  );
  if (inspection.decoded) sheet.paragraph(describeSteps(inspection.decoded));
  for (const { title, fields } of sectionsOf(inspection, now)) {
    sheet.heading(`${title} (unverified)`);
    sheet.fields(2, fields);
  }
  return sheet.toString();
}

/** Only the signers': a receiver's certificate in the same file would be trusted along with them. */
async function writeCertificates(path: string, { signatures }: Inspection): Promise<void> {
  const pems = new Set(signatures.flatMap(({ certificates }) => certificates.map(({ pem }) => `${pem.trim()}\n`)));
  if (pems.size === 0) throw invalidArgument('No signature in the document has a certificate, so nothing was written.');
  await writeOutput(path, utf8Bytes([...pems].join('')));
  printError(
    'Anyone can put a certificate in a document. Confirm its fingerprint with the signer before you trust it.',
  );
}

export const command = defineCommand({
  usage: 'inspect FILE [OPTIONS]',
  about:
    'Shows what a document claims: its signers and their certificates, what is signed and what is encrypted, and the\n' +
    "fields of SAML, SOAP and XAdES. FILE may be - for standard input, and may hold XML, base64, a form's body or a\n" +
    'URL. It takes no key and verifies nothing, so exit 0 only means that the document could be read.',
  flags: {
    json: { help: 'Write JSON, as schemas/inspect.schema.json describes it' },
    certificates: { value: 'FILE', help: "Write the signatures' certificates here as PEM; - is standard output" },
    now: { value: 'TIME', help: 'Compare times with this one, such as 2030-01-31T12:00:00Z' },
    'id-attr': DOCUMENT_FLAGS['id-attr'],
    ...SIGNATURE_ELEMENT_FLAGS,
    ...PARSING_FLAGS,
  },
  examples: [
    'xmlseal inspect signed.xml',
    'xmlseal inspect login.txt --json',
    'xmlseal inspect signed.xml --certificates claimed.pem',
  ],
  async run(values, operands) {
    const file = oneFile(operands);
    const { certificates: path, json } = values;
    const printsCertificates = path !== undefined && typeof destinationOf(path) === 'function';
    if (json && printsCertificates)
      throw invalidArgument('--json needs standard output, so the certificates must go to a file.');
    if (path !== undefined && !printsCertificates && (await isSameFile(path, file)))
      throw invalidArgument('--certificates would overwrite the document. Name another file.');
    const now = timeOf(values.now) ?? new Date();
    const options = documentOptions(values);
    const inspection = await inspect(await readInput(file, options.limits), options);
    if (!printsCertificates) await print(json ? toJson(inspection) : render(file, inspection, now));
    if (path !== undefined) await writeCertificates(path, inspection);
    return Exit.Done;
  },
});
