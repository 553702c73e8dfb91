// CKR return codes: what each means for the caller, and which of them a new session cures.

import { type ErrorCode, reasonOf, XmlSealError } from '../../errors';

/** The CKR name, less its prefix, of an error from the binding or of one of ours that it caused. */
export function returnCode(error: unknown): string | undefined {
  if (error instanceof XmlSealError) return error.cause === undefined ? undefined : returnCode(error.cause);
  return /^CKR_(\w+)/.exec(reasonOf(error))?.[1];
}

export const hasCode = (error: unknown, ...names: string[]): boolean => names.includes(returnCode(error) ?? '');

/** Whether the session, its login or its object handles have stopped being good. */
export const isLost = (error: unknown): boolean =>
  hasCode(
    error,
    'SESSION_HANDLE_INVALID',
    'SESSION_CLOSED',
    'DEVICE_REMOVED',
    'DEVICE_ERROR',
    'TOKEN_NOT_PRESENT',
    'SLOT_ID_INVALID',
    'CRYPTOKI_NOT_INITIALIZED',
    'USER_NOT_LOGGED_IN',
    'OPERATION_ACTIVE',
    'OPERATION_NOT_INITIALIZED',
    'OBJECT_HANDLE_INVALID',
    'KEY_HANDLE_INVALID',
    // Types are checked beforehand. NSS says this of a private key after a logout.
    'KEY_TYPE_INCONSISTENT',
    'WRAPPING_KEY_HANDLE_INVALID',
    'UNWRAPPING_KEY_HANDLE_INVALID',
  );

/** Whether a token that lists a mechanism has refused to start it with these parameters. */
export const isMechanismRefused = (error: unknown): boolean =>
  hasCode(error, 'MECHANISM_INVALID', 'MECHANISM_PARAM_INVALID', 'ARGUMENTS_BAD');

export function mechanismRefused(token: string, algorithm: string, cause: unknown): XmlSealError {
  const message = `${token} refuses ${algorithm} (CKR_${returnCode(cause)}). Choose another algorithm.`;
  return new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message, { cause });
}

const MEANINGS: readonly (readonly [names: RegExp, code: ErrorCode, meaning: string])[] = [
  [/^PIN_(INCORRECT|INVALID|LEN_RANGE)$/, 'ERR_PIN_INCORRECT', 'the PIN is wrong. It will not be tried again'],
  [/^PIN_LOCKED$/, 'ERR_PIN_LOCKED', "the PIN is locked. Unlock it with the token's own tool"],
  [/^PIN_EXPIRED$/, 'ERR_PIN_LOCKED', "the PIN has expired. Change it with the token's own tool"],
  [/^USER_PIN_NOT_INITIALIZED$/, 'ERR_TOKEN', "it has no user PIN yet. Set one with the token's own tool"],
  [/^USER_NOT_LOGGED_IN$/, 'ERR_PIN_REQUIRED', 'it needs a login. Give its PIN'],
  [/^USER_ANOTHER_ALREADY/, 'ERR_TOKEN', 'its security officer is logged in. End that login first'],
  [/^(TOKEN_NOT_|DEVICE_REMOVED|SLOT_ID_)/, 'ERR_TOKEN_NOT_FOUND', 'it is not there or not readable. Insert it again'],
  [/^SESSION_(HANDLE_INVALID|CLOSED)$/, 'ERR_TOKEN', 'it keeps losing sessions. Check the connection to it'],
  [/^SESSION_COUNT$/, 'ERR_TOKEN', 'it has no session left. Close other programs that use it'],
  [/^(DEVICE|HOST)_MEMORY$/, 'ERR_TOKEN', 'it or its module is out of memory'],
  [/^(DEVICE|GENERAL)_ERROR$/, 'ERR_TOKEN', "it reports a fault. See the module's own log"],
  [/^FUNCTION_(CANCELED|REJECTED)$/, 'ERR_ABORTED', 'the operation was declined at the device'],
  [/^MECHANISM_(PARAM_)?INVALID$/, 'ERR_ALGORITHM_UNSUPPORTED', 'it refuses the mechanism. Choose another algorithm'],
  [/^KEY_FUNCTION_NOT_PERMITTED$/, 'ERR_KEY_UNSUITABLE', "the key's attributes forbid that use. Choose another key"],
  [/KEY_TYPE_INCONSISTENT$/, 'ERR_KEY_UNSUITABLE', 'the key is of the wrong type. Choose another key'],
  [/KEY_SIZE_RANGE$/, 'ERR_KEY_UNSUITABLE', "the key's size is outside the mechanism's range. Choose another key"],
  [/^KEY_(UNEXTRACTABLE|NOT_WRAPPABLE)$/, 'ERR_KEY_UNSUITABLE', 'the key may not leave the token, even wrapped'],
  [/^WRAPPED_KEY_/, 'ERR_KEY_INVALID', 'the wrapped key is damaged, or was wrapped with another key'],
  [/(OBJECT|KEY)_HANDLE_INVALID$/, 'ERR_TOKEN_KEY_NOT_FOUND', 'the key is no longer on it'],
];

/**
 * Our error for one from the binding.
 *
 * @param failure - what went wrong, such as `Token "a" could not sign`
 */
export function tokenError(failure: string, cause: unknown, fallback: ErrorCode = 'ERR_TOKEN'): XmlSealError {
  if (cause instanceof XmlSealError) return cause;
  const name = returnCode(cause);
  if (name === undefined) return new XmlSealError(fallback, `${failure}: ${reasonOf(cause)}.`, { cause });
  const [, code = fallback, meaning = "see the module's manual for this code"] =
    MEANINGS.find(([names]) => names.test(name)) ?? [];
  const number = name === 'VENDOR_DEFINED' ? ` 0x${Number((cause as { code?: number }).code).toString(16)}` : '';
  return new XmlSealError(code, `${failure} (CKR_${name}${number}): ${meaning}.`, { cause });
}
