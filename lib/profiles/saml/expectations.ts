// What the caller demands of a message or an assertion. A demand is never dropped because its option is missing.

import { type ErrorCode, excerpt, invalidArgument, option, words, XmlSealError } from '../../errors';
import type { OptionTable } from '../../options';
import { currentTime } from '../../runtime/time';
import type { Awaitable } from '../../runtime/types';
import { PROFILE_OPTIONS, type ProfileOptions } from '../enveloped';
import type { SamlElement } from './element';

/** The options of every SAML check. `Check` names those that `skip` can turn off. */
export interface SamlOptions<Check extends string> extends ProfileOptions {
  /** The sender's entity ID. Any trusted key can claim any issuer, so trust only this sender's keys in a call. */
  readonly issuer?: string;
  /** The ID of your request, or a function that says whether an ID is that of a request of yours. */
  readonly inResponseTo?: string | ((id: string) => Awaitable<boolean>);
  /** How far the sender's clock may be from yours. Default 60. */
  readonly clockSkewSeconds?: number;
  /** Checks to leave out. */
  readonly skip?: readonly Check[];
}

export const SAML_OPTIONS: OptionTable<SamlOptions<string>> = {
  ...PROFILE_OPTIONS,
  issuer: 'guarded',
  inResponseTo: 'guarded',
  clockSkewSeconds: 'guarded',
  skip: 'open',
};

export class Expectations<Check extends string> {
  /** In milliseconds. */
  readonly skew: number;
  private readonly now: number;
  private readonly skipped: readonly string[];

  constructor(
    private readonly options: SamlOptions<Check>,
    checks: readonly Check[],
  ) {
    const { clockSkewSeconds = 60, skip = [], issuer, inResponseTo } = options;
    if (!Number.isFinite(clockSkewSeconds) || clockSkewSeconds < 0) {
      throw invalidArgument('clockSkewSeconds must be a number, 0 or more.');
    }
    if (!Array.isArray(skip) || !skip.every((check: Check) => checks.includes(check))) {
      throw invalidArgument(`skip must be an array of some of ${checks.join(', ')}.`);
    }
    this.skew = clockSkewSeconds * 1000;
    this.now = currentTime(options.now);
    this.skipped = skip;
    if (issuer !== undefined) checkString(issuer, 'issuer');
    if (inResponseTo !== undefined && typeof inResponseTo !== 'function') checkString(inResponseTo, 'inResponseTo');
  }

  skips(check: string): boolean {
    return this.skipped.includes(check);
  }

  /** The value of an option that is needed unless its check is skipped, and undefined if it is. */
  needed(check: Check, value: string | undefined, meaning: string): string | undefined {
    if (this.skips(check)) return undefined;
    if (value === undefined) throw missing(check, meaning);
    return checkString(value, check);
  }

  checkIssuer(element: SamlElement, actual: string | undefined): void {
    checkEqual('ERR_SAML_ISSUER', element, 'Issuer', actual, this.options.issuer);
  }

  /** NotBefore and NotOnOrAfter, where the element has them. */
  checkWindow(element: SamlElement): void {
    const start = element.time('NotBefore');
    this.checkEnd(element, 'NotOnOrAfter');
    if (start && this.now + this.skew < start.getTime() && !this.skips('time')) {
      throw this.untimely('ERR_NOT_YET_VALID', `${element.label} is not valid before ${start.toISOString()}`);
    }
  }

  checkEnd(element: SamlElement, attribute: string): void {
    const end = element.time(attribute);
    if (end && this.now - this.skew >= end.getTime() && !this.skips('time')) {
      throw this.untimely('ERR_EXPIRED', `${element.label} expired at ${end.toISOString()} (${attribute})`);
    }
  }

  private untimely(code: ErrorCode, cause: string): XmlSealError {
    const advice = words`If it is fresh, check both clocks; ${option('clockSkewSeconds')} allows ${this.skew / 1000}.`;
    return new XmlSealError(code, words`${cause}, and it is now ${new Date(this.now).toISOString()}. ${advice}`);
  }

  /** Refuses an InResponseTo that is not the ID of the caller's request. */
  async checkRequestId(id: string): Promise<void> {
    const { inResponseTo: expected } = this.options;
    if (typeof expected === 'function' ? answer(await expected(id), 'inResponseTo') : expected === id) return;
    const wanted = typeof expected === 'string' ? `not "${excerpt(expected)}"` : 'which inResponseTo does not name';
    const message = `The response answers the request "${excerpt(id)}", ${wanted}. Start again with a new request.`;
    throw new XmlSealError('ERR_SAML_IN_RESPONSE_TO', message);
  }
}

function checkString(value: unknown, option: string): string {
  if (typeof value !== 'string' || value === '') throw invalidArgument(`${option} must be a string that is not empty.`);
  return value;
}

export function missing(option: string, meaning: string): XmlSealError {
  return invalidArgument(`Pass ${option}: ${meaning}. To go without this check, pass skip: ['${option}'].`);
}

/** A hook that forgets to return must not count as having said no, nor yes. */
export function answer(value: unknown, hook: string): boolean {
  if (typeof value !== 'boolean') throw invalidArgument(`${hook} must return true or false.`);
  return value;
}

/** @param expected - undefined if anything will do */
export function checkEqual(
  code: ErrorCode,
  element: SamlElement,
  name: string,
  actual: string | undefined,
  expected: string | undefined,
): void {
  if (expected === undefined || actual === expected) return;
  const found = actual === undefined ? `no ${name}` : `the ${name} "${excerpt(actual)}"`;
  const advice = 'The two must be the same to the character; compare the settings on both sides.';
  throw new XmlSealError(code, `${element.label} has ${found}, and you expect "${excerpt(expected)}". ${advice}`);
}
