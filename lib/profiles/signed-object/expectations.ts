// The signed statements about a payload: what the signer may say, and what the verifier demands.

import { KEY_INFO_HOLDER_OPTIONS, SIGNING_OPTIONS, type SignOptions } from '../../dsig/profile-api';
import { excerpt, invalidArgument, XmlSealError } from '../../errors';
import type { OptionTable } from '../../options';
import { currentTime, timeOf } from '../../runtime/time';
import { PROFILE_OPTIONS, type ProfileOptions } from '../enveloped';
import { type Envelope, type Payload, PAYLOADS } from './envelope';

/** Options of `SignedObject.sign`. */
export interface SignObjectOptions extends Pick<SignOptions, 'keyInfo' | 'limits' | 'signal'> {
  /** What the payload is. By default the media type of its kind, such as `application/json`. */
  readonly contentType?: string;
  /** What the object is for, such as `password-reset`. Only a verifier who names the same purpose can open it. */
  readonly purpose?: string;
  /** The object is refused from this time on. */
  readonly expires?: Date;
}

/** Whom to trust for a SignedObject, and what to demand of it. */
export interface VerifyObjectOptions extends ProfileOptions {
  /** The content type that the object must have. By default any. */
  readonly contentType?: string;
  /** The purpose that the object must have. By default it must have none. */
  readonly purpose?: string;
}

export const SIGN_OBJECT_OPTIONS: OptionTable<SignObjectOptions> = {
  ...SIGNING_OPTIONS,
  ...KEY_INFO_HOLDER_OPTIONS,
  contentType: 'guarded',
  purpose: 'guarded',
  expires: 'guarded',
};

export const VERIFY_OBJECT_OPTIONS: OptionTable<VerifyObjectOptions> = {
  ...PROFILE_OPTIONS,
  contentType: 'guarded',
  purpose: 'guarded',
};

function label(value: unknown, option: string): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'string' && /^[^\p{Cc}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]+$/u.test(value)) return value;
  throw invalidArgument(`${option} must be a string that is not empty and has no control characters.`);
}

export function describePayload(payload: Payload, options: SignObjectOptions): Envelope {
  const expires = options.expires === undefined ? undefined : new Date(timeOf(options.expires, 'expires'));
  if (expires && (expires.getUTCFullYear() < 1 || expires.getUTCFullYear() > 9999))
    throw invalidArgument('expires must be in the years 1 to 9999.');
  const contentType = label(options.contentType, 'contentType') ?? PAYLOADS[payload.kind].contentType;
  return { ...payload, contentType, purpose: label(options.purpose, 'purpose'), expires };
}

export function checkExpectations({ contentType, purpose, expires }: Envelope, options: VerifyObjectOptions): void {
  const now = currentTime(options.now);
  const wantedType = label(options.contentType, 'contentType') ?? contentType;
  if (contentType !== wantedType) {
    const message = `The object has the content type "${excerpt(contentType)}", not "${excerpt(wantedType)}".`;
    throw new XmlSealError('ERR_OBJECT_TYPE', `${message} Check that it is the object you meant.`);
  }
  const wantedPurpose = label(options.purpose, 'purpose');
  if (purpose !== wantedPurpose) {
    const name = (text?: string): string => (text === undefined ? 'no purpose' : `the purpose "${excerpt(text)}"`);
    const message = `The object was signed for ${name(purpose)}, and you asked for ${name(wantedPurpose)}.`;
    throw new XmlSealError('ERR_OBJECT_PURPOSE', `${message} Signer and verifier must pass the same purpose.`);
  }
  if (expires && now >= expires.getTime()) {
    throw new XmlSealError(
      'ERR_EXPIRED',
      `The object expired at ${expires.toISOString()}. Ask the signer for a new one.`,
    );
  }
}
