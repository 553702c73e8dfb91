// sign --soap and verify --soap.

import { invalidArgument } from '../../errors';
import type { SignSoapOptions, VerifiedSoapParts, VerifySoapOptions } from '../../profiles/soap';
import { type Flags, type Values, wholeNumber } from '../command';
import { readInput } from '../files';
import { mappedFiles } from '../flags/document';
import { describeSigners, signatureDetails } from '../verified';
import type { SignProfile, VerifyProfile } from './profile';

const ROLE = { value: 'URI', help: 'With --soap: the actor or role that the Security header is for' } as const;

const SIGN_FLAGS = {
  soap: { help: 'Sign a SOAP envelope with WS-Security: its Body, a Timestamp, and each cid: URI of --map' },
  part: { value: 'NAME', multiple: true, help: 'With --soap: sign this: Body, Timestamp, or a header such as To' },
  'key-reference': {
    value: 'FORM',
    help: 'With --soap: certificate (the default), path, issuer-serial, subject-key-identifier, thumbprint, x509-key-identifier, key-value or none',
  },
  'sign-token': { help: 'With --soap: sign the certificate too' },
  'str-transform': { help: 'With --soap: sign the certificate too, through the STR-Transform' },
  lifetime: { value: 'SECONDS', help: 'With --soap: when the Timestamp expires. Default 300' },
  role: ROLE,
} as const;

const VERIFY_FLAGS = {
  soap: { help: "Check a SOAP message's WS-Security: its Body and a current Timestamp must be signed" },
  'require-signed': {
    value: 'NAME',
    multiple: true,
    help: 'With --soap: demand that this is signed: Body, Timestamp, or a header such as To',
  },
  'clock-skew': { value: 'SECONDS', help: "How far the sender's clock may be from yours. Default 60" },
  'max-age': { value: 'SECONDS', help: 'With --soap: refuse a message that was created longer ago' },
  skip: { value: 'CHECK', multiple: true, help: 'Leave out a check, such as time' },
  role: ROLE,
} as const;

/** The general flags that WS-Security leaves no room for. */
const NOT_FOR_SIGNING = [
  ...['form', 'uri', 'reference', 'xpath', 'add-id', 'target', 'position', 'template', 'like', 'signature', 'cosign'],
  ...['canonicalization', 'key-info', 'key-name', 'id-attr', 'dotnet', 'dotnet-config', 'signature-element'],
];
const NOT_FOR_VERIFYING = [
  ...['signature', 'must-cover', 'allow-partial', 'verify-manifests', 'min-signers', 'detached', 'dotnet'],
  'signature-element',
];

function refuseFlags(values: Values<Flags>, names: readonly string[]): void {
  const given = names.find((name) => values[name] !== undefined);
  if (given) throw invalidArgument(`--${given} cannot be used with --soap. See --help for the flags that can.`);
}

const seconds = (text: string | undefined, flag: string): number | undefined =>
  text === undefined ? undefined : wholeNumber(text, flag);

/** The files that `--map` gives for cid: URIs. */
async function attachmentsOf(values: object): Promise<Record<string, Uint8Array>> {
  const attachments: Record<string, Uint8Array> = {};
  for (const [uri, file] of mappedFiles(values)) if (uri.startsWith('cid:')) attachments[uri] = await readInput(file);
  return attachments;
}

export const SOAP_SIGN: SignProfile<typeof SIGN_FLAGS> = {
  name: 'soap',
  flags: SIGN_FLAGS,
  async open(values) {
    refuseFlags(values, NOT_FOR_SIGNING);
    const own = {
      parts: values.part,
      keyReference: values['key-reference'] as SignSoapOptions['keyReference'],
      signToken: values['str-transform'] ? ('str-transform' as const) : values['sign-token'],
      lifetimeSeconds: seconds(values.lifetime, 'lifetime'),
      role: values.role,
      attachments: await attachmentsOf(values),
    };
    const { signSoap } = await import('../../profiles/soap');
    return (xml, { signer, digest, prefix, id, inclusiveNamespaces, replace, limits, signal }) =>
      signSoap(xml, { signer, digest, prefix, id, inclusiveNamespaces, replace, limits, signal, ...own });
  },
};

/** What the flags add to the options of `verify`. */
export async function soapVerifyOptions(values: Values<typeof VERIFY_FLAGS>): Promise<VerifySoapOptions> {
  return {
    requireSigned: values['require-signed'],
    clockSkewSeconds: seconds(values['clock-skew'], 'clock-skew'),
    maxAgeSeconds: seconds(values['max-age'], 'max-age'),
    skip: values.skip as VerifySoapOptions['skip'],
    role: values.role,
    attachments: await attachmentsOf(values),
  };
}

export const SOAP_VERIFY: VerifyProfile<typeof VERIFY_FLAGS> = {
  name: 'soap',
  flags: VERIFY_FLAGS,
  async open(values) {
    refuseFlags(values, NOT_FOR_VERIFYING);
    const own = await soapVerifyOptions(values);
    const { verifySoap } = await import('../../profiles/soap');
    return async (xml, options) => {
      const verified = await verifySoap(xml, { ...options, ...own });
      if (!verified.body && 'output' in values) throw invalidArgument('-o writes the Body, which is not signed.');
      const parts = signedParts(verified);
      const { version, timestamp, signatures } = verified;
      return {
        // Only the first signature is known to cover these parts.
        line: `valid (${describeSigners(signatures.slice(0, 1))}; covers ${parts.join(', ')})`,
        details: { soap: { version, parts, timestamp }, signatures: signatures.map(signatureDetails) },
        content: verified.body?.bytes ?? new Uint8Array(0),
      };
    };
  },
};

function signedParts({ body, timestamp, headers, attachments }: VerifiedSoapParts): string[] {
  const names = [...headers.map(({ localName }) => localName), ...attachments.map(({ uri }) => uri)];
  return [body && 'Body', timestamp && 'Timestamp', ...names].filter((name) => name !== undefined);
}
