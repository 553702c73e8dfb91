// What the caller demands of a message or an assertion. A demand is never dropped because its option is missing.

import { type ErrorCode, excerpt, invalidArgument, option, words, XmlSealError } from '../../errors';
import type { OptionTable } from '../../options';
import type { Awaitable } from '../../runtime/types';
import { answer, Clock, skippedChecks } from '../clock';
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
  readonly clock: Clock;
  private readonly skipped: readonly string[];

  constructor(
    private readonly options: SamlOptions<Check>,
    checks: readonly Check[],
  ) {
    const { issuer, inResponseTo } = options;
    this.clock = new Clock(options);
    this.skipped = skippedChecks(options.skip, checks);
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
    if (start && !this.skips('time')) this.clock.checkStart(start, element.label);
  }

  checkEnd(element: SamlElement, attribute: string): void {
    const end = element.time(attribute);
    if (end && !this.skips('time')) this.clock.checkEnd(end, element.label, attribute);
  }

  /** Refuses an InResponseTo that is not the ID of the caller's request. */
  async checkRequestId(id: string): Promise<void> {
    const { inResponseTo: expected } = this.options;
    if (typeof expected === 'function' ? answer(await expected(id), 'inResponseTo') : expected === id) return;
    const wanted =
      typeof expected === 'string' ? `not "${excerpt(expected)}"` : 'which is not one that you are waiting for';
    const message = `The response answers the request "${excerpt(id)}", ${wanted}. Start again with a new request.`;
    throw new XmlSealError('ERR_SAML_IN_RESPONSE_TO', message);
  }
}

export function checkString(value: unknown, option: string): string {
  if (typeof value !== 'string' || value === '') throw invalidArgument(`${option} must be a string that is not empty.`);
  return value;
}

export function missing(name: string, meaning: string): XmlSealError {
  const skipping = option(`skip.${name}`, `skip: ['${name}']`);
  return invalidArgument(words`Pass ${option(name)}: ${meaning}. To go without this check, pass ${skipping}.`);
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
