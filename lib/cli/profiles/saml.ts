// verify --saml.

import type { VerifyOptions } from '../../dsig/verify/options';
import { invalidArgument } from '../../errors';
import type { SamlLogin, SamlMessage, SamlMetadata, SamlTarget } from '../../profiles/saml';
import type { AnySamlOptions } from '../../profiles/saml/by-type';
import { type Flags, under, type Values, wholeNumber } from '../command';
import { PIN_FLAGS } from '../flags/token';
import { describeSigners } from '../verified';
import type { VerifyProfile } from './profile';

export const RECEIVER_FLAGS = {
  'decryption-key': { value: 'KEY', multiple: true, help: "The receiver's private key: a file or a pkcs11: URI" },
  'allow-cbc': { help: 'Accept a cipher with no authentication, such as AES-CBC, that no signature covers' },
  ...PIN_FLAGS,
} as const;

const FLAGS = {
  ...under('SAML', {
    saml: { help: "Apply SAML's rules for a login. FILE may also hold base64, a form's body or a URL" },
    audience: { value: 'ID', help: 'Your entity ID' },
    recipient: { value: 'URL', help: 'The URL of your assertion consumer service' },
    'in-response-to': { value: 'ID', help: 'The ID of your request' },
    'allow-unsolicited': { help: 'Accept a login that answers no request' },
    'allow-missing-name-id': { help: 'Accept an assertion with no NameID' },
    issuer: { value: 'ID', help: "The sender's entity ID" },
    destination: { value: 'URL', help: 'What the Destination must be. For a login, by default --recipient' },
    type: {
      value: 'NAME',
      help: 'What to expect in place of a Response: Assertion, metadata, LogoutRequest and so on',
    },
    ...RECEIVER_FLAGS,
  }),
  ...under('SAML and SOAP', {
    'require-signed': {
      value: 'PART',
      multiple: true,
      help: 'Demand that this is signed: assertion or response; Body, Timestamp or a header such as To',
    },
    'clock-skew': { value: 'SECONDS', help: "How far the sender's clock may be from yours. Default 60" },
    skip: { value: 'CHECK', multiple: true, help: 'Leave out a check: time, audience, recipient, inResponseTo…' },
  }),
} as const;

type SamlValues = Values<typeof FLAGS>;

/** SAML says itself what must be signed, and how. */
const NOT_FOR_SAML = [
  ...['signature', 'must-cover', 'allow-partial', 'verify-manifests', 'min-signers', 'dotnet', 'signature-element'],
  ...['allow-dtd', 'id-attr', 'map'],
];
const FOR_LOGINS = ['audience', 'recipient', 'allow-unsolicited', 'allow-missing-name-id'];
/** A flag that would be ignored is refused, since its check would silently be missing. */
const NOT_FOR = {
  Response: [],
  Assertion: ['require-signed', 'destination'],
  message: [...FOR_LOGINS, 'require-signed'],
  metadata: [...FOR_LOGINS, 'require-signed', 'destination', 'issuer', 'in-response-to'],
};

function ownOptions(values: SamlValues): AnySamlOptions {
  const skew = values['clock-skew'];
  const required = [...new Set(values['require-signed'])];
  const isBoth = required.toSorted().join() === 'assertion,response';
  return {
    audience: values.audience,
    recipient: values.recipient,
    inResponseTo: values['in-response-to'],
    allowUnsolicited: values['allow-unsolicited'],
    allowMissingNameId: values['allow-missing-name-id'],
    issuer: values.issuer,
    destination: values.destination,
    requireSigned: isBoth ? 'both' : ((required.join() || undefined) as SamlTarget | undefined),
    clockSkewSeconds: skew === undefined ? undefined : wholeNumber(skew, 'clock-skew'),
    skip: values.skip?.map((check) => (check === 'in-response-to' ? 'inResponseTo' : check)),
  };
}

function outcomeOf(result: SamlLogin<string | undefined> | SamlMessage | SamlMetadata) {
  if ('assertion' in result) {
    const { assertion, signatures, ...login } = result;
    const who = login.nameId === undefined ? 'with no NameID' : `of ${login.nameId}`;
    const line = `valid (login ${who} at ${login.issuer}; ${describeSigners(Object.values(signatures))})`;
    return { line, details: { saml: { ...login, signed: Object.keys(signatures) } }, content: assertion.bytes };
  }
  const { content, signature, ...saml } = result;
  const what = 'type' in saml ? saml.type : 'metadata';
  return {
    line: `valid (${what}; ${describeSigners([signature])})`,
    details: { saml },
    content: content.bytes,
  };
}

export const SAML_VERIFY: VerifyProfile<typeof FLAGS> = {
  name: 'saml',
  flags: FLAGS,
  async open(values) {
    const { kindOf, verifySamlAs } = await import('../../profiles/saml/by-type');
    const { decodeInput } = await import('../../explain/pasted');
    // The caller says what it expects: a message that chose its own rules could pass a logout off as a login.
    const { type = 'Response' } = values;
    const kind = kindOf(type);
    const unfit = [...NOT_FOR_SAML, ...NOT_FOR[kind === 'login' ? (type as 'Response' | 'Assertion') : kind]];
    const given = unfit.find((name) => (values as Values<Flags>)[name] !== undefined);
    if (given) throw invalidArgument(`--${given} cannot be used with --saml${values.type ? ` --type ${type}` : ''}.`);
    const own = ownOptions(values);

    async function check(input: Uint8Array, options: VerifyOptions & AnySamlOptions) {
      const { xml, signedRedirect } = await decodeInput(input, options);
      const url = kind === 'message' ? signedRedirect : undefined;
      const all = { allowCbc: values['allow-cbc'], ...options, ...own };
      return outcomeOf(await verifySamlAs(type, url ?? xml, url !== undefined, all));
    }
    const keyNames = values['decryption-key'];
    if (!keyNames) return check;
    const { withDecryptionKeys } = await import('../flags/decryption');
    return (input, options) =>
      withDecryptionKeys(keyNames, values, ({ keys }) => check(input, { ...options, decryptionKeys: keys }));
  },
};
