// The causes that lie in a key or in a value, in words.

import { KEY_TYPES } from '../algorithms/key-types';
import { excerpt, option, words } from '../errors';
import { describeKey, fingerprintOf, type PublicKey } from '../keys/key';
import type { WordedCause } from './refusals';
import type { KeyMatch, SignatureValue } from './signed-info';
import type { Slip } from './values';

/** @param subject - the value, as the subject of a sentence */
export function causeOfSlip({ cause, fact }: Slip, subject: string, signature: number): WordedCause {
  const advice =
    cause === 'wrong-algorithm'
      ? 'The signer must declare the algorithm that it uses.'
      : 'The signer must convert what its library, token or KMS returns.';
  return {
    cause,
    message: `${subject} ${fact}. It matches once it is read that way. ${advice}`,
    confirmed: true,
    signature,
  };
}

async function describeAll(keys: readonly PublicKey[]): Promise<{ text: string; fingerprints: string[] }> {
  const fingerprints = await Promise.all(
    keys.map(async ({ key, certificate }) => certificate?.fingerprint ?? (key.spki && fingerprintOf(key.spki))),
  );
  const names = keys.slice(0, 4).map(({ key, certificate }, index) => {
    const what = certificate ? `the certificate of "${excerpt(certificate.subject)}"` : 'a bare key';
    return key.type === 'hmac' ? 'an HMAC secret' : `${what} (${describeKey(key)}, SHA-256 ${fingerprints[index]})`;
  });
  const more = keys.length > names.length ? ` and ${keys.length - names.length} more` : '';
  return { text: names.join(', ') + more, fingerprints: fingerprints.filter((text) => text !== undefined) };
}

/** @param keyMatch - under a key that the document brings */
export async function wrongKey(
  value: SignatureValue,
  keyMatch: KeyMatch | undefined,
  signature: number,
): Promise<WordedCause> {
  const { keyType, name } = value.signatureInput.algorithm;
  const embedded = await describeAll(keyMatch ? [keyMatch] : value.embedded);
  const supplied = await describeAll(value.supplied);
  const fits = value.supplied.some(({ key }) => key.type === keyType);
  const opening = keyMatch
    ? `It was signed with another key than you supplied: it matches what is in KeyInfo, ${embedded.text}.`
    : (fits
        ? 'It may have been signed with another key.'
        : `It is ${name}, which needs a key of type ${KEY_TYPES[keyType].title}.`) +
      (embedded.text && ` KeyInfo holds ${embedded.text}.`);
  const advice =
    keyType === 'hmac'
      ? words`Check ${option('hmacKey')}, of which every byte counts, a last line end too.`
      : 'The signer may have a new key. Get it from the signer: anyone can put a key in a document.';
  return {
    cause: 'wrong-key',
    message: words`${opening}${supplied.text && ` You supplied ${supplied.text}.`} ${advice}`,
    confirmed: keyMatch !== undefined,
    signature,
    fingerprints: { embedded: embedded.fingerprints, supplied: supplied.fingerprints },
  };
}
