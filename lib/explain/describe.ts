// An examination as the caller sees it.

import type { Context } from '../dsig/context';
import type { Spelling } from '../errors';
import { type Certificate, describeKey } from '../keys/key';
import { unsignedPaths } from './coverage';
import type { Mismatch } from './digest-input';
import { canonicalizationName, type Examination, type ExaminedSignedInfo, type Inquiry } from './examine';
import { firstDifference } from './original';
import { noteOf } from './refusals';
import type { CertificateDetails, CertificateReport, PartReport, SignatureHeader, SignatureReport } from './report';

export function describeCertificate(certificate: Certificate): CertificateDetails {
  const { subject, issuer, serialNumber, notBefore, notAfter, fingerprint, publicKey } = certificate;
  return {
    subject,
    issuer,
    serialNumber,
    notBefore: notBefore.toJSON() ?? '',
    notAfter: notAfter.toJSON() ?? '',
    fingerprint,
    key: describeKey(publicKey),
  };
}

function certificateOf({ keyMatch, value }: ExaminedSignedInfo): CertificateReport | undefined {
  const certificate = keyMatch?.certificate ?? value.embedded.find((key) => key.certificate)?.certificate;
  if (!certificate) return undefined;
  const isSupplied = value.supplied.some((given) => given.certificate?.fingerprint === certificate.fingerprint);
  return { ...describeCertificate(certificate), source: isSupplied ? 'supplied' : 'embedded' };
}

/** Where a signature is, and what it declares. */
export function describeHeader(context: Context, { element, index, syntax, signedInfo }: Examination): SignatureHeader {
  const { tree } = context;
  return {
    index,
    line: tree.line(element),
    within: element === tree.root ? undefined : tree.name(tree.parent(element)),
    algorithm:
      signedInfo?.value.signatureInput.algorithm.name ??
      (syntax && tree.attribute(syntax.signatureMethod, 'Algorithm')),
    canonicalization: syntax && canonicalizationName(context, syntax),
  };
}

function statusOf({ signedInfo, refusals }: Examination, spell: Spelling | undefined): PartReport {
  if (!signedInfo) return { status: 'unchecked', note: noteOf(refusals[0], spell) };
  const { keyMatch, value } = signedInfo;
  const isMatch = keyMatch !== undefined && !keyMatch.slip;
  if (isMatch && keyMatch.isTrusted) return { status: 'match' };
  const wasTried = isMatch ? keyMatch.distrust !== undefined : value.canBeChecked || value.supplied.length > 0;
  const note = isMatch ? 'It matches the key in KeyInfo, which proves nothing.' : 'There is no key to check it with.';
  return { status: wasTried ? 'mismatch' : 'unchecked', note: isMatch || !wasTried ? note : undefined };
}

/** @param originals - what the caller says the signer had, by part */
export function describeSignature(
  { context, spell }: Inquiry,
  examination: Examination,
  originals: ReadonlyMap<Mismatch, Uint8Array>,
  withBytes: boolean,
): SignatureReport {
  const { tree } = context;
  const { element, signedInfo, references } = examination;
  const extras = (part: Mismatch | undefined): Partial<PartReport> => {
    const original = part && originals.get(part);
    return {
      unverifiedBytes: withBytes ? part?.digestInput.bytes : undefined,
      difference: original && firstDifference(original, part.digestInput.bytes),
    };
  };
  const selections = references.flatMap(({ selection }) => selection ?? []);
  return {
    ...describeHeader(context, examination),
    certificate: signedInfo && certificateOf(signedInfo),
    signedInfo: { ...statusOf(examination, spell), ...extras(signedInfo) },
    references: references.map(({ report, part }) => ({ ...report, ...extras(part) })),
    unsigned: unsignedPaths(tree, [element], selections),
  };
}
