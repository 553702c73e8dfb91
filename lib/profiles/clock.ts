// What the profiles share to decide whether a message is current, and has not been seen before.

import { type ErrorCode, invalidArgument, option, type Wording, words, XmlSealError } from '../errors';
import { currentTime } from '../runtime/time';

/** An option that counts seconds, in milliseconds. */
export function millisecondsOf(seconds: number, name: string): number {
  if (Number.isFinite(seconds) && seconds >= 0) return seconds * 1000;
  throw invalidArgument(words`${option(name)} must be a number, 0 or more.`);
}

/** The receiver's time, and how far the sender's clock may be from it. */
export class Clock {
  /** In milliseconds. */
  readonly skew: number;
  private readonly now: number;

  constructor({ now, clockSkewSeconds = 60 }: { readonly now?: Date; readonly clockSkewSeconds?: number }) {
    this.skew = millisecondsOf(clockSkewSeconds, 'clockSkewSeconds');
    this.now = currentTime(now);
  }

  /** @param label - what starts to be valid, as the subject of a sentence */
  checkStart(start: Date, label: string): void {
    if (this.now + this.skew >= start.getTime()) return;
    throw this.untimely('ERR_NOT_YET_VALID', `${label} is not valid before ${start.toISOString()}`);
  }

  /** @param source - the attribute, element or option that sets the end */
  checkEnd(end: Date, label: string, source: Wording): void {
    if (this.now - this.skew < end.getTime()) return;
    throw this.untimely('ERR_EXPIRED', words`${label} expired at ${end.toISOString()} (${source})`);
  }

  private untimely(code: ErrorCode, cause: Wording): XmlSealError {
    const advice = words`If it is fresh, check both clocks; ${option('clockSkewSeconds')} allows ${this.skew / 1000}.`;
    return new XmlSealError(code, words`${cause}, and it is now ${new Date(this.now).toISOString()}. ${advice}`);
  }
}

/** The `skip` option, once it is known to name only `checks`. */
export function skippedChecks<Check extends string>(
  skip: readonly Check[] = [],
  checks: readonly Check[],
): readonly Check[] {
  if (Array.isArray(skip) && skip.every((check: Check) => checks.includes(check))) return skip as readonly Check[];
  throw invalidArgument(words`${option('skip')} must be an array of some of ${checks.join(', ')}.`);
}

/** A hook that forgets to return must not count as having said no, nor yes. */
export function answer(value: unknown, hook: string): boolean {
  if (typeof value !== 'boolean') throw invalidArgument(`${hook} must return true or false.`);
  return value;
}
