// An inspection as titled lists of labelled values, which the command and the page both show. The text is still the
// document's, so whoever shows it must keep it from acting as markup or as control characters.

import { parseDateTime } from '../runtime/time';
import type {
  InspectedAssertion,
  InspectedEncryption,
  InspectedSaml,
  InspectedSignature,
  InspectedSoap,
  InspectedXades,
  Inspection,
} from './inspection';
import type { Cause, CertificateDetails, SignatureHeader } from './report';

export interface Field {
  readonly label: string;
  readonly values: readonly string[];
  /** Whether it is something that would make a receiver refuse the message. */
  readonly isWarning?: boolean;
}

export interface Section {
  readonly title: string;
  readonly fields: readonly Field[];
}

const SUCCESS = 'urn:oasis:names:tc:SAML:2.0:status:Success';
const NEEDS = { 'private-key': 'a private key', 'secret-key': 'a shared key', password: 'a password' };
const ORDINALS = ['First', 'Second', 'Third', 'Fourth', 'Fifth', 'Sixth', 'Seventh', 'Eighth', 'Ninth', 'Tenth'];
const UNITS = [
  ['year', 365.25 * 86400],
  ['day', 86400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

/** No field if there is no value. */
export function field(
  label: string,
  value: string | undefined | readonly (string | undefined)[],
  isWarning?: boolean,
): Field[] {
  const values = [value].flat().filter((one) => one !== undefined);
  return values.length === 0 ? [] : [{ label, values, isWarning }];
}

/** Such as "3 minutes ago" or "in 2 days". */
function distance(milliseconds: number): string {
  const seconds = Math.abs(milliseconds) / 1000;
  const [unit, length] = UNITS.find(([, size]) => seconds >= 2 * size) ?? UNITS[4];
  const count = Math.round(seconds / length);
  const amount = `${count} ${unit}${count === 1 ? '' : 's'}`;
  return milliseconds > 0 ? `in ${amount}` : `${amount} ago`;
}

/** A time with its distance from now. As a start or an end, it is a warning if now is on the wrong side of it. */
function timeField(label: string, text: string | undefined, now: Date, bound?: 'start' | 'end'): Field[] {
  const time = text === undefined ? undefined : parseDateTime(text.trim());
  if (!time) return field(label, text && `${text} (not a time)`, true);
  const ahead = time.getTime() - now.getTime();
  const state =
    bound === 'start' && ahead > 0 ? 'not yet valid: starts ' : bound === 'end' && ahead <= 0 ? 'expired ' : '';
  return field(label, `${text} (${state}${distance(ahead)})`, state !== '');
}

/** References count from 1 and `--signature` from 0, so a signature is named by its order and its place. */
export function signatureTitle({ index, within, line }: SignatureHeader, isAlone: boolean): string {
  const name =
    isAlone && index === 0 ? 'Signature' : ORDINALS[index] ? `${ORDINALS[index]} signature` : 'A later signature';
  return `${name}, ${within === undefined ? 'the root element' : `in <${within}>`}, line ${line}`;
}

export function certificateFields(certificate: CertificateDetails, now: Date, label = 'Certificate'): Field[] {
  const { subject, key, issuer, serialNumber, notBefore, notAfter, fingerprint } = certificate;
  return [
    ...field(label, `${subject} (${key})`),
    ...field('Issued by', issuer === subject ? 'itself' : issuer),
    ...field('Serial', serialNumber),
    ...timeField('Valid from', notBefore, now, 'start'),
    ...timeField('Valid until', notAfter, now, 'end'),
    ...field('SHA-256', fingerprint),
  ];
}

function xadesFields(xades: InspectedXades, now: Date): Field[] {
  return [
    ...field('XAdES', xades.problem ?? `level ${xades.level}, by its structure`, xades.problem !== undefined),
    ...timeField('Signing time', xades.signingTime, now),
    ...field('Policy', xades.policy),
    ...field('Roles', xades.roles),
    ...field('Place', xades.place),
    ...field('Commitments', xades.commitments),
    ...field('Formats', xades.formats),
    ...field(
      'Timestamps',
      xades.timestamps?.map(({ kind, time }) => `${time} (${kind})`),
    ),
    ...field('Countersigns', xades.countersigns === undefined ? undefined : 'the signature that holds it'),
  ];
}

function signatureSection(signature: InspectedSignature, isAlone: boolean, now: Date): Section {
  const { algorithm, canonicalization, certificates, keyHints, references, xades, problem } = signature;
  const fields = [
    ...field('Problem', problem, true),
    ...field('Algorithm', algorithm && `${algorithm}, with ${canonicalization}`),
    ...references.flatMap(({ uri, covers, transforms, digest, problem }, position) =>
      field(
        `Reference ${position + 1}`,
        [
          problem ?? `covers ${covers}`,
          `${uri === undefined ? 'no URI' : `URI "${uri}"`}, ${[...transforms, digest].join(', ')}`,
        ],
        problem !== undefined,
      ),
    ),
    ...certificates.flatMap((certificate) => certificateFields(certificate, now)),
    ...field('Key', keyHints.length + certificates.length === 0 ? 'not given or named' : keyHints),
    ...(xades ? xadesFields(xades, now) : []),
  ];
  return { title: signatureTitle(signature, isAlone), fields };
}

function assertionSection(assertion: InspectedAssertion, now: Date): Section {
  const fields = [
    ...field('Subject', assertion.nameId),
    ...field('Format', assertion.nameIdFormat),
    ...field('Issuer', assertion.issuer),
    ...field('Audience', assertion.audiences),
    ...timeField('Issued', assertion.issueInstant, now),
    ...timeField('Valid from', assertion.notBefore, now, 'start'),
    ...timeField('Valid until', assertion.notOnOrAfter, now, 'end'),
    ...assertion.confirmations.flatMap(({ recipient, inResponseTo, notOnOrAfter }) => [
      ...field('Recipient', recipient),
      ...field('Answers', inResponseTo),
      ...timeField('Deliver by', notOnOrAfter, now, 'end'),
    ]),
    ...field('Session', assertion.sessionIndex),
    ...timeField('Session ends', assertion.sessionNotOnOrAfter, now, 'end'),
    ...field(
      'Attributes',
      assertion.attributes.map(
        ({ name, friendlyName, values }) => `${name}${friendlyName ? ` (${friendlyName})` : ''} = ${values.join(', ')}`,
      ),
    ),
    ...field('ID', assertion.id),
    ...field('Signature', assertion.isReferenced ? undefined : 'no reference covers this assertion', true),
  ];
  return { title: `Assertion at ${assertion.path}`, fields };
}

function samlSections(saml: InspectedSaml, now: Date): Section[] {
  const { status } = saml;
  const codes = [status?.code, status?.subcode].map((code) =>
    code?.replace(/^urn:oasis:names:tc:SAML:2\.0:status:/, ''),
  );
  const fields = [
    ...field('Status', [...codes, status?.message], status?.code !== SUCCESS),
    ...field('Issuer', saml.issuer),
    ...field('Subject', saml.nameId),
    ...field('Destination', saml.destination),
    ...field('Answer to', saml.assertionConsumerServiceUrl),
    ...field('Answers', saml.inResponseTo),
    ...timeField('Issued', saml.issueInstant, now),
    ...timeField('Valid until', saml.notOnOrAfter, now, 'end'),
    ...field('Entities', saml.entityIds),
    ...field('ID', saml.id),
  ];
  return [{ title: `SAML ${saml.type}`, fields }, ...saml.assertions.map((one) => assertionSection(one, now))];
}

function soapSection({ version, parts, created, expires, problem }: InspectedSoap, now: Date): Section {
  const names = (isWanted: boolean): string[] =>
    parts.filter(({ isReferenced }) => isReferenced === isWanted).map(({ name }) => `<${name}>`);
  const fields = [
    ...field('Problem', problem, true),
    ...timeField('Created', created, now),
    ...timeField('Expires', expires, now, 'end'),
    ...field('Referenced', names(true)),
    ...field('Unreferenced', names(false), parts.at(-1)?.isReferenced === false),
  ];
  return { title: `SOAP ${version} envelope`, fields };
}

function encryptionSection({ path, part, algorithm, recipients, problem }: InspectedEncryption, now: Date): Section {
  const fields = [
    ...field('Problem', problem, true),
    ...field('Cipher', algorithm),
    ...recipients.flatMap(({ needs, algorithms, names, certificate, problem }) => [
      ...field('Needs', needs && [NEEDS[needs], ...algorithms].join(', ')),
      ...field('For', names.length === 0 && !certificate ? 'a receiver that it does not name' : names),
      ...(certificate ? certificateFields(certificate, now, 'For') : []),
      ...field('Problem', problem, true),
    ]),
  ];
  return { title: `Encrypted ${part} at ${path}`, fields };
}

export function sectionsOf(inspection: Inspection, now: Date): Section[] {
  const { saml, soap, signatures, redirectAlgorithm, encrypted, unsigned } = inspection;
  const isSigned = signatures.length > 0 || redirectAlgorithm !== undefined;
  const uncovered = !isSigned
    ? 'everything that can be seen: there is no signature'
    : unsigned.length === 0
      ? 'nothing'
      : unsigned;
  return [
    ...(saml ? samlSections(saml, now) : []),
    ...(soap ? [soapSection(soap, now)] : []),
    ...encrypted.map((one) => encryptionSection(one, now)),
    { title: 'Signature in the URL', fields: field('Algorithm', redirectAlgorithm) },
    ...signatures.map((one) => signatureSection(one, signatures.length === 1, now)),
    { title: 'Coverage', fields: field('Not signed', uncovered) },
  ].filter(({ fields }) => fields.length > 0);
}

/** A refusal is a fact, and so is a change that nothing else accounts for. Only a guess is in doubt. */
export function certainty(
  { cause, confirmed, code }: Omit<Cause, 'message'>,
  causes: readonly Omit<Cause, 'message'>[],
): 'confirmed' | 'possible' | undefined {
  if (code !== undefined) return undefined;
  if (confirmed) return 'confirmed';
  const hasAlternative = causes.some((other) => other.cause !== cause && !other.confirmed && other.code === undefined);
  return cause === 'content-changed' && !hasAlternative ? undefined : 'possible';
}
