// What one signature claims: who made it, over what, and with which XAdES properties.

import { DSIG, WSSE } from '../../algorithms/uris';
import type { Context } from '../../dsig/context';
import { excerpt, unlessRefused } from '../../errors';
import { embeddedKeys } from '../../keyinfo/read';
import { readTokenReference } from '../../keyinfo/token-reference';
import { type Certificate, describeKey, fingerprintOf } from '../../keys/key';
import { toHex } from '../../runtime/bytes';
import { trimSpace } from '../../xml/chars';
import { describeCertificate, describeHeader } from '../describe';
import type { Examination } from '../examine';
import type { InspectedCertificate, InspectedSignature, InspectedXades } from '../inspection';
import { collectErrors } from '../refusals';

const MOST_HINTS = 16;
/** The children of KeyInfo and X509Data that name a key, with the words for each. */
const KEY_NAMES: Readonly<Partial<Record<string, string>>> = {
  KeyName: 'the name',
  X509SubjectName: 'the subject',
  X509IssuerSerial: 'the issuer and serial number',
  X509SKI: 'the subject key identifier',
  X509Digest: "the certificate's digest",
};

export const inspectCertificate = (certificate: Certificate): InspectedCertificate => ({
  ...describeCertificate(certificate),
  pem: certificate.pem,
});

function keyNameIn(context: Context, element: number): string | undefined {
  const { tree } = context;
  if (tree.is(element, WSSE, 'SecurityTokenReference')) {
    const name = unlessRefused(() => readTokenReference(context, element));
    if (!name || 'element' in name) return undefined;
    return name.form === 'issuer-serial'
      ? `${KEY_NAMES.X509IssuerSerial} ${excerpt(name.issuer, 400)}, ${excerpt(name.serialNumber)}`
      : `the ${name.form.replaceAll('-', ' ')} ${toHex(name.value.subarray(0, 64))}`;
  }
  const localName = tree.localName(element);
  if (!Object.hasOwn(KEY_NAMES, localName)) return undefined;
  const holders = tree.hasChildElements(element) ? tree.children(element) : [element];
  return `${KEY_NAMES[localName]} ${excerpt(holders.map((holder) => trimSpace(tree.text(holder))).join(', '), 400)}`;
}

async function inspectKeyInfo(
  context: Context,
  signature: number,
): Promise<Pick<InspectedSignature, 'certificates' | 'keyHints'>> {
  const { tree } = context;
  const keyInfo = tree.childrenNamed(signature, DSIG, 'KeyInfo').at(0);
  const keys = (await collectErrors([], () => embeddedKeys(context, keyInfo))) ?? [];
  const keyHints = (keyInfo === undefined ? [] : tree.children(keyInfo))
    .flatMap((child) => (tree.is(child, DSIG, 'X509Data') ? tree.children(child) : child))
    .slice(0, MOST_HINTS)
    .flatMap((element) => keyNameIn(context, element) ?? []);
  for (const { key, certificate } of keys) {
    if (!certificate && key.spki)
      keyHints.push(`a bare ${describeKey(key)} key, SHA-256 ${await fingerprintOf(key.spki)}`);
  }
  return {
    certificates: keys.flatMap(({ certificate }) => (certificate ? inspectCertificate(certificate) : [])),
    keyHints,
  };
}

async function inspectXades(context: Context, { element, syntax }: Examination): Promise<InspectedXades | undefined> {
  if (!syntax?.objects.length) return undefined;
  const claims = await (await import('../../profiles/xades/describe')).describeXades(context, element);
  if (!claims || 'problem' in claims) return claims;
  const { level, signingTime, policy, roles, place, commitments, dataObjectFormats, timestamps, countersigns } = claims;
  return {
    level,
    signingTime: signingTime?.toJSON(),
    policy: policy && ('identifier' in policy ? policy.identifier : 'implied'),
    roles,
    place: place && Object.values(place).join(', '),
    commitments: commitments.map(({ identifier }) => identifier),
    formats: dataObjectFormats.flatMap(({ mimeType, description }) => mimeType ?? description ?? []),
    timestamps: timestamps.map(({ kind, time }) => ({ kind, time: time.toJSON() })),
    countersigns,
  };
}

export async function inspectSignature(context: Context, examination: Examination): Promise<InspectedSignature> {
  const { element, signedInfo, references, refusals } = examination;
  return {
    ...describeHeader(context, examination),
    ...(await inspectKeyInfo(context, element)),
    references: references.map(({ report: { uri, covers, coversDocument, transforms, digest, note } }) => {
      // Data outside the document is not needed here, so its absence is no problem.
      const isOutside = covers === undefined && uri !== '' && uri?.[0] !== '#';
      const reach = isOutside ? { covers: 'data outside the document' } : { covers, problem: note };
      return { uri, coversDocument, transforms, digest, ...reach };
    }),
    xades: await inspectXades(context, examination),
    problem: signedInfo && references.length > 0 ? undefined : refusals[0]?.message,
  };
}
