// The steps of inspect.

import { algorithmByUri } from '../../algorithms/signatures';
import { XMLENC } from '../../algorithms/uris';
import type { Context } from '../../dsig/context';
import { openInTurns } from '../../dsig/open';
import { chooseSignatures } from '../../dsig/verify/choose';
import { LIMIT_OPTIONS } from '../../limits';
import { checkOptionNames, type OptionTable } from '../../options';
import type { XmlInput } from '../../xml/parser/parse';
import { elementsNamed, pathOf, unsignedPaths } from '../coverage';
import { examineSignatures, openInquiry } from '../examine';
import type { InspectedEncryption, Inspection, InspectOptions } from '../inspection';
import { decodeInput } from '../pasted';
import { inspectSaml } from './saml';
import { inspectCertificate, inspectSignature } from './signature';
import { inspectSoap } from './soap';

const INSPECT_OPTIONS: OptionTable<InspectOptions> = {
  ...LIMIT_OPTIONS,
  idAttributes: 'guarded',
  signatureElement: 'guarded',
  allowDtd: 'open',
  signal: 'open',
};

/** Each has a path, which takes a pass over the siblings of its ancestors. */
const MOST_ENCRYPTED = 100;

async function inspectEncryption(context: Context): Promise<InspectedEncryption[]> {
  const { tree } = context;
  if (elementsNamed(tree, XMLENC, 'EncryptedData', 1).length === 0) return [];
  const outlines = await (await import('../../xmlenc/outline')).outlineEncryption(context);
  return outlines.slice(0, MOST_ENCRYPTED).map(({ element, part, algorithm, recipients, problem }) => ({
    path: pathOf(tree, element),
    part,
    algorithm,
    recipients: recipients.map(({ needs, algorithms, recipient, keyName, serialNumber, publicKey, problem }) => ({
      needs,
      algorithms,
      names: [recipient, keyName, serialNumber && `serial number ${serialNumber}`].flatMap((name) => name || []),
      certificate: publicKey?.certificate && inspectCertificate(publicKey.certificate),
      problem: problem?.message,
    })),
    problem: problem?.message,
  }));
}

function algorithmOfRedirect(url: string): string {
  const uri = new URLSearchParams(url.slice(url.search(/(?<=^|[?&])SigAlg=/))).get('SigAlg') ?? '';
  return algorithmByUri(uri)?.name ?? uri;
}

export async function readClaims(input: XmlInput, given: InspectOptions): Promise<Inspection> {
  checkOptionNames(given, INSPECT_OPTIONS);
  // Whatever else a shared options object holds, no resolver or transform of the caller's may run.
  const { idAttributes, signatureElement, allowDtd, limits, signal } = given;
  const options = { idAttributes, signatureElement, allowDtd, limits, signal, allowLegacy: true };
  const { xml, steps, signedRedirect } = await decodeInput(input, options);
  const context = await openInTurns(xml, options);
  const { tree } = context;
  const elements = tree.signatureElements.length === 0 ? [] : await chooseSignatures(context, undefined);
  const examinations = await examineSignatures(openInquiry(context, options), elements, false);
  const references = examinations.flatMap((examination) => examination.references);
  const selections = references.flatMap(({ selection }) => selection ?? []);
  const covers = (element: number): boolean => references.some((reference) => reference.covers?.(element));
  const signatures = [];
  for (const examination of examinations) signatures.push(await inspectSignature(context, examination));
  return {
    verified: false,
    decoded: steps,
    root: tree.name(tree.root),
    signatures,
    redirectAlgorithm: signedRedirect && algorithmOfRedirect(signedRedirect),
    unsigned: signedRedirect
      ? []
      : unsignedPaths(tree, elements, selections, ['SignedInfo', 'SignatureValue', 'KeyInfo']),
    encrypted: await inspectEncryption(context),
    saml: inspectSaml(tree, covers),
    soap: inspectSoap(tree, covers),
  };
}
