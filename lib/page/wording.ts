// The page's own words for verdicts and causes. A person here passes no options, so advice that names one is replaced.

import { type ErrorCode, render, type Wording } from '../errors';
import { verifies } from '../explain/findings';
import type { WordedCause } from '../explain/refusals';
import type { CauseName } from '../explain/report';
import { parseDateTime } from '../runtime/time';
import type { Checked } from './check';

export const TITLES: Readonly<Record<CauseName, string>> = {
  reformatted: 'It was reformatted after signing',
  'line-endings': 'Its line endings were changed',
  'wrong-encoding': 'It was read in the wrong character encoding',
  'namespace-context': 'It was moved, or signed out of its place',
  'later-signature': 'Another signature changed it',
  'content-changed': 'The content was changed',
  'wrong-c14n': 'The signer used another canonical form than it says',
  'wrong-target': 'The signer signed another element than it says',
  'wrong-transforms': 'The signer used other transforms than it says',
  'dotnet-quirk': 'It was signed with a quirk of .NET',
  'der-signature': 'The signature value is in the wrong format',
  'signature-encoding': 'A value is written in the wrong way',
  'wrong-algorithm': 'The signer used another algorithm than it says',
  'wrong-key': 'It was signed with another key',
  'decryption-failed': 'It cannot be decrypted',
  profile: 'It breaks a rule for this kind of message',
  policy: 'It is not accepted by default',
  'no-key': 'A key is missing',
  'untrusted-certificate': 'The certificate is not trusted',
  'no-signature': 'It has no signature',
  malformed: 'It is malformed',
  unsupported: 'It uses something that xmlseal does not support',
  'unresolved-reference': 'Something that was signed is missing',
  'duplicate-id': 'Two elements have the same ID',
  'transform-failed': 'A transform fails',
};

const MORE = 'under "Compare, decrypt or accept more"';
const BY_COMMAND = 'The xmlseal command can be told to do more.';

/** In place of the advice to pass each option. */
const ADVICE: Readonly<Partial<Record<string, string>>> = {
  allowLegacy: `Ask the sender for something stronger. To check it as it is, tick "Accept old algorithms and short keys" ${MORE}.`,
  compatibility: `To check it as .NET does, tick "Accept the quirks of .NET" ${MORE}.`,
  original: `To see what changed, add the original ${MORE}.`,
  decryptionKeys: `To look inside, add the receiver's private key ${MORE}.`,
  allowPartial: 'The listing below shows which parts are signed.',
  keys: "Add the signer's certificate.",
  hmacKey: 'It needs the shared secret, which the xmlseal command takes.',
  resolve: 'The xmlseal command can be given that data.',
  allowDtd: BY_COMMAND,
  limits: BY_COMMAND,
  idAttributes: BY_COMMAND,
  signatureElement: BY_COMMAND,
  thorough: 'The xmlseal command can search for longer.',
};

/** Stands where an option is named. No message has it otherwise, since control characters are escaped. */
const OPTION_MARK = '\0';

export function inOwnWords(wording: Wording): string {
  const advice = new Set<string | undefined>();
  const marked = render(wording, (name) => {
    advice.add(ADVICE[name.split('.')[0]]);
    return OPTION_MARK;
  });
  const facts = marked.split(/(?<=\.) (?=[A-Z])/).filter((sentence) => !sentence.includes(OPTION_MARK));
  return [...facts, ...advice].filter(Boolean).join(' ');
}

export interface Headline {
  readonly tone: 'good' | 'bad' | 'caution' | 'neutral';
  readonly title: string;
  readonly text: string;
  /** Those that it does not say already. */
  readonly causes: readonly WordedCause[];
}

/** These say only that the page has not been given enough. */
const NEEDS_KEY: readonly (ErrorCode | undefined)[] = ['ERR_KEY_REQUIRED', 'ERR_SAML_ENCRYPTED'];

function timeRemark({ inspection, inside }: Checked, now: Date): string | undefined {
  const { saml, soap } = inside ?? inspection ?? {};
  const assertions = saml?.assertions ?? [];
  const ends = [
    saml?.notOnOrAfter,
    soap?.expires,
    ...assertions.flatMap((one) => [one, ...one.confirmations]).map((one) => one.notOnOrAfter),
  ];
  const times = (texts: readonly (string | undefined)[]): Date[] =>
    texts.flatMap((text) => parseDateTime(text?.trim() ?? '') ?? []);
  if (times(ends).some((end) => end <= now)) return 'its time has passed';
  return times(assertions.map(({ notBefore }) => notBefore)).some((start) => start > now)
    ? 'its time has not come yet'
    : undefined;
}

function headlineOfValid(checked: Checked, now: Date): Headline {
  const { saml, soap } = checked.inspection ?? {};
  const isMessage = saml?.type !== undefined || soap !== undefined;
  const remark = isMessage ? timeRemark(checked, now) : undefined;
  const rest = isMessage ? ' Its receiver must also check that it is addressed to it, and is fresh.' : '';
  return {
    tone: remark ? 'caution' : 'good',
    title: remark ? `The signature is valid, but ${remark}` : 'The signature is valid',
    text: `It was made with the key that you gave, and what it covers has not changed since.${rest}`,
    causes: [],
  };
}

export function headlineOf(checked: Checked, now: Date): Headline {
  const { explanation, inspection, hasKey } = checked;
  if (explanation.valid) return headlineOfValid(checked, now);
  const isShut = Boolean(inspection?.encrypted.length) && explanation.decrypted === undefined;
  const causes = checked.causes.filter(
    ({ code, cause }) => !NEEDS_KEY.includes(code) && !(isShut && cause === 'no-signature'),
  );
  const isPartial = ({ code }: WordedCause): boolean => code === 'ERR_PARTIAL_COVERAGE';
  const allVerify = explanation.signatures.length > 0 && explanation.signatures.every(verifies);
  if (!inspection)
    return { tone: 'bad', title: 'It cannot be read', text: 'It is not XML that this page accepts.', causes };
  if (isShut && causes.length === 0) {
    const outer = allVerify ? ' The signature around the encrypted part matches the key that you gave.' : '';
    const text = `Only its receiver can read it, so it has not been checked in full.${outer} ${ADVICE.decryptionKeys}`;
    return { tone: 'neutral', title: 'It is encrypted', text, causes };
  }
  if (inspection.signatures.length + inspection.encrypted.length === 0 && inspection.redirectAlgorithm === undefined) {
    const others = causes.filter(({ code }) => code !== 'ERR_SAML_UNSIGNED' && code !== 'ERR_SIGNATURE_NOT_FOUND');
    return { tone: 'caution', title: 'It is not signed', text: 'Anyone may have written it.', causes: others };
  }
  if (!hasKey && causes.every(isPartial)) {
    const text =
      "Add the signer's certificate or metadata to check it. A certificate within the document proves nothing, since anyone can put one there.";
    return { tone: 'neutral', title: 'Not checked', text, causes: [] };
  }
  if (allVerify && causes.length > 0 && causes.every(isPartial)) {
    const text =
      'The key that you gave signed the parts that are marked below, and they have not changed. Anyone may have written the rest.';
    return { tone: 'caution', title: 'Only a part is signed', text, causes: [] };
  }
  return { tone: 'bad', title: 'Not valid', text: 'Do not rely on anything that this document says.', causes };
}
