// sign --xades and verify --xades.

import { invalidArgument } from '../../errors';
import type { Certificate } from '../../keys/key';
import type {
  SignXadesOptions,
  XadesPolicyOption,
  XadesSignature,
  XadesSigningCertificate,
} from '../../profiles/xades';
import { timeText } from '../../trust/validity';
import { type Flags, pair, under, type Values, wholeNumber } from '../command';
import { readInput } from '../files';
import { certificatesFromFiles } from '../key-file';
import { describeSigners, signatureDetails } from '../verified';
import type { SignProfile, VerifyProfile } from './profile';

const TIMEOUT_SECONDS = 30;

const POLICY_FLAGS = {
  policy: { value: 'URI', help: 'The identifier of the signature policy, or "implied"' },
  'policy-file': { value: 'FILE', help: 'The policy document, for its hash' },
  'policy-hash': { value: 'BASE64', help: "The policy document's hash, in place of the file" },
  'policy-digest': { value: 'NAME', help: 'The algorithm of that hash. Default sha256' },
} as const;

const SIGN_FLAGS = under('XAdES', {
  xades: { help: 'Sign as XAdES: baseline B, or level T with --timestamp' },
  timestamp: { value: 'URL', help: 'Get a timestamp from this RFC 3161 authority. Nothing else uses the network' },
  'timestamp-timeout': { value: 'SECONDS', help: `How long to wait for it. Default ${TIMEOUT_SECONDS}` },
  'timestamp-ca': {
    value: 'FILE',
    multiple: true,
    help: "Refuse a timestamp unless it leads to one of this file's CAs",
  },
  ...POLICY_FLAGS,
  'policy-url': { value: 'URL', help: 'Where the policy document can be found' },
  'signing-time': { value: 'TIME', help: 'Such as 2030-01-31T12:00:00+01:00. By default the present' },
  'time-zone': { value: 'ZONE', help: 'Write the time in this zone, such as +01:00 or Europe/Madrid. Default UTC' },
  'signing-certificate': {
    value: 'FORM',
    help: 'v2 (the default), or v1 for BES and EPES; add -chain to name the chain',
  },
  'issuer-name': { value: 'NAME', help: "With v1: your own spelling of the certificate's issuer" },
  'sign-key-info': { help: 'Sign KeyInfo too' },
  'signer-role': { value: 'TEXT', multiple: true, help: 'A role that the signer claims, such as supplier' },
  place: {
    value: 'PART=TEXT',
    multiple: true,
    help: 'city, streetAddress, stateOrProvince, postalCode or countryName',
  },
  commitment: { value: 'NAME', multiple: true, help: 'Such as ProofOfOrigin or ProofOfApproval, or a URI' },
  'mime-type': { value: 'TYPE', help: 'Of the signed data. Default text/xml, or application/octet-stream if detached' },
} as const);

const VERIFY_FLAGS = under('XAdES', {
  xades: { help: 'Also check the signed properties, the signing certificate and every timestamp' },
  ...POLICY_FLAGS,
  'timestamp-ca': { value: 'FILE', multiple: true, help: "Believe the timestamps that lead to one of this file's CAs" },
} as const);

/** A flag that qualifies another is refused without that one. */
function checkQualifiers(values: Values<Flags>, flag: string): void {
  const stray = Object.keys(values).find((name) => name.startsWith(`${flag}-`));
  if (stray && values[flag] === undefined) throw invalidArgument(`--${stray} applies only with --${flag}.`);
}

async function policyOf(values: Values<typeof POLICY_FLAGS>, url?: string): Promise<XadesPolicyOption | undefined> {
  const { policy, 'policy-file': file, 'policy-hash': hash, 'policy-digest': digest } = values;
  checkQualifiers(values, 'policy');
  if (policy === undefined) return undefined;
  const rest = { document: file === undefined ? undefined : await readInput(file), hash, digest, url };
  return policy === 'implied' ? { implied: true, ...rest } : { identifier: policy, ...rest };
}

function timestampTrustOf(values: {
  'timestamp-ca'?: string[];
  'passphrase-file'?: string;
}): Promise<Certificate[] | undefined> {
  return certificatesFromFiles(values['timestamp-ca'], values['passphrase-file']);
}

function signingCertificateOf(values: Values<typeof SIGN_FLAGS>): XadesSigningCertificate {
  const match = /^v([12])(-chain)?$/.exec(values['signing-certificate'] ?? 'v2');
  if (!match) throw invalidArgument('--signing-certificate must be v1, v2, v1-chain or v2-chain.');
  return {
    version: match[1] === '1' ? 1 : 2,
    certificates: match[2] ? 'chain' : 'leaf',
    issuerName: values['issuer-name'],
  };
}

async function timestampOf(values: Values<typeof SIGN_FLAGS>): Promise<SignXadesOptions['timestamp']> {
  const { timestamp, 'timestamp-timeout': timeout = String(TIMEOUT_SECONDS) } = values;
  checkQualifiers(values, 'timestamp');
  if (timestamp === undefined) return undefined;
  const { timestampClient } = await import('../timestamp-client');
  return timestampClient(timestamp, wholeNumber(timeout, 'timestamp-timeout'));
}

export const XADES_SIGN: SignProfile<typeof SIGN_FLAGS> = {
  name: 'xades',
  flags: SIGN_FLAGS,
  async open(values) {
    const own = {
      timestamp: await timestampOf(values),
      timestampTrust: await timestampTrustOf(values),
      policy: await policyOf(values, values['policy-url']),
      signingTime: values['signing-time'],
      timeZone: values['time-zone'],
      signingCertificate: signingCertificateOf(values),
      signKeyInfo: values['sign-key-info'],
      role: values['signer-role'],
      place: Object.fromEntries((values.place ?? []).map((text) => pair(text, 'place'))),
      commitment: values.commitment,
      dataObjectFormat: { mimeType: values['mime-type'] },
    };
    const { signXades } = await import('../../profiles/xades');
    return (xml, options) => signXades(xml, { ...options, ...own });
  },
};

function describeSignature(signature: XadesSignature): string {
  const { level, signingTime, timestamps, countersigns } = signature;
  return [
    describeSigners([signature]),
    `XAdES level ${level}`,
    ...(countersigns === undefined ? [] : [`countersigns signature ${countersigns}`]),
    ...(signingTime ? [`claimed time ${timeText(signingTime)}`] : []),
    ...timestamps.map(
      ({ kind, time, trusted }) => `${trusted ? 'trusted' : 'untrusted'} ${kind} timestamp ${timeText(time)}`,
    ),
  ].join(', ');
}

function detailsOf(signature: XadesSignature): object {
  const { level, signingTime, policy, roles, place, commitments, dataObjectFormats, timestamps, countersigns } =
    signature;
  const xades = { level, signingTime, policy, roles, place, commitments, dataObjectFormats, timestamps, countersigns };
  return { ...signatureDetails(signature), xades };
}

export const XADES_VERIFY: VerifyProfile<typeof VERIFY_FLAGS> = {
  name: 'xades',
  flags: VERIFY_FLAGS,
  async open(values) {
    if ('min-signers' in values) throw invalidArgument('--min-signers cannot be used with --xades.');
    const own = { policy: await policyOf(values), timestampTrust: await timestampTrustOf(values) };
    const { verifyXades } = await import('../../profiles/xades');
    return async (xml, options) => {
      const { content, signatures } = await verifyXades(xml, { ...options, ...own });
      const coverage = content.coversDocument ? '' : `; the content is ${content.uri || 'a selected part'}`;
      return {
        line: `valid (${signatures.map(describeSignature).join('; ')}${coverage})`,
        details: { signatures: signatures.map(detailsOf) },
        content: content.bytes,
      };
    };
  },
};
