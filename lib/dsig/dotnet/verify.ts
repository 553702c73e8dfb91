// Verification with `compatibility: 'dotnet'`.
//
// A signature must hold whole within one reading of the document: its SignedInfo, the References read from that, and
// the content that is returned. So the rules of verification hold as they do without it.

import { XmlSealError } from '../../errors';
import { equalBytes } from '../../runtime/bytes';
import { chooseSignatures } from '../choose';
import type { Context } from '../context';
import type { Policy } from '../policy';
import { checkReference, checkReferences, type ReferenceCheck } from '../references';
import type { VerifiedSignature } from '../result';
import { type Authenticated, canonicalSignedInfo, checkSignedInfo } from '../signed-info';
import { readSignature } from '../syntax';
import { type TrustedKey, TrustedKeys } from '../trusted-keys';
import type { VerifyOptions } from '../verify';
import { dotnetSignedInfo, octetsWithInherited, usualDonors } from './inheritance';
import { allReadings } from './readings';

const isMismatch = (error: unknown): boolean =>
  error instanceof XmlSealError && (error.code === 'ERR_SIGNATURE_MISMATCH' || error.code === 'ERR_DIGEST_MISMATCH');

/** The result for the first candidate that matches. If none does, the refusal is that of the first. */
async function firstMatch<T, Result>(
  candidates: Iterable<T>,
  attempt: (candidate: T) => Promise<Result>,
): Promise<Result> {
  let refusal: unknown;
  for (const candidate of candidates) {
    try {
      return await attempt(candidate);
    } catch (error) {
      if (!isMismatch(error)) throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}

/** The conforming form of SignedInfo, then each of .NET's that differs. */
function* signedInfoForms(reading: Context, element: number): Generator<Uint8Array | undefined> {
  yield undefined;
  const syntax = readSignature(reading.tree, element, reading.parsing.limits);
  const forms = [canonicalSignedInfo(reading, syntax)];
  for (const donor of usualDonors(reading, syntax)) {
    const form = dotnetSignedInfo(reading, syntax, donor);
    if (forms.some((other) => equalBytes(other, form))) continue;
    forms.push(form);
    yield form;
  }
}

const checkEitherDigest: ReferenceCheck = async (context, reference, policy) => {
  try {
    return await checkReference(context, reference, policy);
  } catch (error) {
    const octets = isMismatch(error) && (await octetsWithInherited(context, reference));
    if (!octets) throw error;
    return checkReference(context, reference, policy, octets);
  }
};

/** Checks the SignedInfo of the signature at `index`, in any of its forms. */
function authenticate(reading: Context, index: number, keys: TrustedKeys, policy: Policy): Promise<Authenticated> {
  const element = reading.tree.watched[index];
  return firstMatch(signedInfoForms(reading, element), (form) => checkSignedInfo(reading, element, keys, policy, form));
}

/** The trusted key under which a signature's SignedInfo holds, in any reading. */
export async function dotnetSigner(
  context: Context,
  options: VerifyOptions,
  policy: Policy,
  element: number,
): Promise<TrustedKey> {
  const keys = await TrustedKeys.load(options);
  const index = context.tree.watched.indexOf(element);
  return (await firstMatch(allReadings(context), (reading) => authenticate(reading, index, keys, policy))).signer;
}

export async function verifyLikeDotnet(
  context: Context,
  options: VerifyOptions,
  policy: Policy,
  elements?: readonly number[],
): Promise<VerifiedSignature[]> {
  const keys = await TrustedKeys.load(options);
  const readings = allReadings(context);
  const found = [];
  for (const element of elements ?? (await chooseSignatures(context, options.signature))) {
    const index = context.tree.watched.indexOf(element);
    found.push(
      await firstMatch(readings, async (reading) => ({
        index,
        reading,
        signature: await authenticate(reading, index, keys, policy),
      })),
    );
  }
  const signatures = [];
  for (const { index, reading: first, signature } of found) {
    const attempt = async (reading: Context): Promise<VerifiedSignature> => {
      const authenticated = reading === first ? signature : await authenticate(reading, index, keys, policy);
      return checkReferences(reading, authenticated, policy, options, checkEitherDigest);
    };
    signatures.push(await firstMatch(startingAt(first, readings), attempt));
  }
  return signatures;
}

function* startingAt<T>(first: T, items: Iterable<T>): Generator<T> {
  let hasStarted = false;
  for (const item of items) if ((hasStarted ||= item === first)) yield item;
}
