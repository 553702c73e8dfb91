// The causes that a mismatch can have, in words.

import { KEY_TYPES } from '../algorithms/key-types';
import { DOTNET_OPTION } from '../dsig/context';
import { excerpt, option, type Wording, words } from '../errors';
import { describeKey, fingerprintOf, type PublicKey } from '../keys/key';
import type { WordedCause } from './refusals';
import type { Accident } from './report';
import type { KeyMatch, SignatureValue } from './signed-info';

/** What happened, and what to do about it. */
export const ACCIDENTS: Readonly<Record<Accident, readonly [string, Wording]>> = {
  reformatted: [
    'The XML was reformatted after it was signed.',
    'White space is signed like any other text: turn off pretty-printing and white-space stripping wherever the ' +
      'document is saved or passed on, or format it before signing.',
  ],
  'line-endings': [
    'Line endings are not those that were signed.',
    'Pass signed data on as bytes, with no conversion by git, FTP or a serializer, and sign XML that has no carriage returns.',
  ],
  'wrong-encoding': [
    'The text was read in the wrong character encoding.',
    'Pass the document on as bytes, and make its declaration name the encoding that they are in.',
  ],
  'namespace-context': [
    'The signed XML was moved into or out of an envelope, which changed what its canonical form takes in.',
    'Verify it where it was signed, or have it signed by ID with exclusive canonicalization (exc-c14n), which survives a move.',
  ],
  'wrong-c14n': [
    'The signer did not canonicalize as it declared.',
    'Only the signer can mend that, by declaring the method that it uses.',
  ],
  'dotnet-quirk': [
    "The signer hashed what .NET's SignedXml hashes, which is not what the specification says.",
    words`To accept that, pass ${DOTNET_OPTION}.`,
  ],
};

export function derSignature(signature: number): WordedCause {
  const message =
    'The SignatureValue is in DER, where XMLDSig requires r‖s (IEEE P1363). It matches once it is converted. ' +
    'The signer must convert what its library, token or KMS returns.';
  return { cause: 'der-signature', message, confirmed: true, signature };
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
