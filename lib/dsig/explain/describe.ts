// An inspection as the caller sees it.

import { describeKey } from '../../keys/key';
import type { Context } from '../context';
import { unsignedPaths } from './coverage';
import { canonicalizationName, type InspectedSignedInfo, type Inspection } from './inspect';
import { firstDifference } from './original';
import type { CertificateReport, PartReport, SignatureReport } from './report';
import type { Mismatch } from './search';

function certificateOf({ holding, value }: InspectedSignedInfo): CertificateReport | undefined {
  const certificate = holding?.certificate ?? value.embedded.find((key) => key.certificate)?.certificate;
  if (!certificate) return undefined;
  const { subject, issuer, serialNumber, notBefore, notAfter, fingerprint, publicKey } = certificate;
  const isSupplied = value.supplied.some((given) => given.certificate?.fingerprint === fingerprint);
  return {
    subject,
    issuer,
    serialNumber,
    notBefore: notBefore.toJSON() ?? '',
    notAfter: notAfter.toJSON() ?? '',
    fingerprint,
    key: describeKey(publicKey),
    source: isSupplied ? 'supplied' : 'embedded',
  };
}

function statusOf({ signedInfo, refusals }: Inspection): PartReport {
  if (!signedInfo) return { status: 'unchecked', note: refusals[0]?.message };
  const { holding, value } = signedInfo;
  const isMatch = holding !== undefined && !holding.isDer;
  if (isMatch && holding.isTrusted) return { status: 'match' };
  const wasTried = isMatch ? holding.distrust !== undefined : value.canBeChecked || value.supplied.length > 0;
  const note = isMatch ? 'It matches the key in KeyInfo, which proves nothing.' : 'There is no key to check it with.';
  return { status: wasTried ? 'mismatch' : 'unchecked', note: isMatch || !wasTried ? note : undefined };
}

/** @param originals - what the caller says the signer had, by part */
export function describeSignature(
  context: Context,
  inspection: Inspection,
  originals: ReadonlyMap<Mismatch, Uint8Array>,
  withBytes: boolean,
): SignatureReport {
  const { tree } = context;
  const { element, index, syntax, signedInfo, references } = inspection;
  const extras = (part: Mismatch | undefined): Partial<PartReport> => {
    const original = part && originals.get(part);
    return {
      unverifiedBytes: withBytes ? part?.specimen.bytes : undefined,
      difference: original && firstDifference(original, part.specimen.bytes),
    };
  };
  const selections = references.flatMap(({ selection }) => selection ?? []);
  return {
    index,
    line: tree.line(element),
    algorithm:
      signedInfo?.value.claim.algorithm.name ?? (syntax && tree.attribute(syntax.signatureMethod, 'Algorithm')),
    canonicalization: syntax && canonicalizationName(context, syntax),
    certificate: signedInfo && certificateOf(signedInfo),
    signedInfo: { ...statusOf(inspection), ...extras(signedInfo) },
    references: references.map(({ report, part }) => ({ ...report, ...extras(part) })),
    unsigned: unsignedPaths(tree, element, selections),
  };
}
