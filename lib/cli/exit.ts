import { isVerdict } from '../errors';

export const enum Exit {
  Done = 0,
  NotValid = 1,
  Failed = 2,
}

/** The exit code for an error that ended a verification. */
export function exitOfVerification(error: unknown): Exit {
  return isVerdict(error) ? Exit.NotValid : Exit.Failed;
}
