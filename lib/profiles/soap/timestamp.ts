// WS-Security 1.1 §10: the Timestamp.

import { excerpt, invalidArgument, option, words, XmlSealError } from '../../errors';
import { currentTime, parseDateTime } from '../../runtime/time';
import { trimSpace } from '../../xml/chars';
import { element } from '../../xml/escape';
import { WSU } from '../../xml/tree/ids';
import type { Tree } from '../../xml/tree/tree';
import type { Clock } from '../clock';
import { malformed, type SecurityHeader } from './envelope';

/** How long a message lasts where nobody says otherwise, as in WCF and WSS4J. */
const LIFETIME_SECONDS = 300;

/** The times of a signed Timestamp. */
export interface SoapTimestamp {
  readonly created: Date;
  readonly expires: Date | undefined;
}

function timeIn(tree: Tree, timestamp: number, name: string): Date | undefined {
  const [child, second] = tree.childrenNamed(timestamp, WSU, name);
  if (child === undefined) return undefined;
  if (second !== undefined) throw malformed(`the Timestamp has more than one ${name}`);
  const text = trimSpace(tree.text(child));
  const time = parseDateTime(text);
  if (time) return time;
  throw malformed(`the Timestamp's ${name} is "${excerpt(text, 40)}", not a time such as 2030-01-31T12:00:00Z`);
}

/** The WS-I Basic Security Profile (R3203) requires Created, without which a message has no age. */
export function readTimestamp(tree: Tree, timestamp: number): SoapTimestamp {
  const [created, expires] = ['Created', 'Expires'].map((name) => timeIn(tree, timestamp, name));
  if (!created) throw malformed('the Timestamp has no Created');
  if (expires && expires < created) throw malformed('the Timestamp expires before it was created');
  return { created, expires };
}

/** The options can add up to more than a Date holds. */
const dateAt = (time: number): Date => new Date(Math.min(time, 8.64e15));

/**
 * Refuses a Timestamp that is not current, and returns the time from which it would be refused.
 *
 * @param maxAge - in milliseconds
 */
export function checkTimestamp({ created, expires }: SoapTimestamp, clock: Clock, maxAge: number | undefined): Date {
  const oldest = created.getTime() + (maxAge ?? (expires ? Infinity : LIFETIME_SECONDS * 1000));
  const end = expires && expires.getTime() <= oldest ? expires : dateAt(oldest);
  clock.checkStart(created, 'The message');
  clock.checkEnd(end, 'The message', end === expires ? 'Expires' : words`Created plus ${option('maxAgeSeconds')}`);
  return dateAt(end.getTime() + clock.skew);
}

/** An earlier signature holds the Timestamp in place, so a second one over a Timestamp that has expired is of no use. */
export function checkNotStale(tree: Tree, { timestamp, signatures }: SecurityHeader, now: Date | undefined): void {
  const expires = timestamp !== undefined && signatures.length > 0 && timeIn(tree, timestamp, 'Expires');
  if (!expires || expires.getTime() > currentTime(now)) return;
  const cause = `The message is signed already, and its Timestamp expired at ${expires.toISOString()}.`;
  const advice = words`Pass ${option('replace')} to remove that signature and sign afresh.`;
  throw new XmlSealError('ERR_WOULD_BREAK_SIGNATURE', words`${cause} ${advice}`);
}

export function writeTimestamp(id: string, now: Date | undefined, lifetimeSeconds = LIFETIME_SECONDS): string {
  const created = new Date(currentTime(now));
  const expires = new Date(created.getTime() + lifetimeSeconds * 1000);
  if (typeof lifetimeSeconds !== 'number' || !(lifetimeSeconds > 0 && expires.getUTCFullYear() <= 9999)) {
    throw invalidArgument(words`${option('lifetimeSeconds')} must be a number above 0, and end before the year 10000.`);
  }
  const times = element('wsu:Created', {}, created.toISOString()) + element('wsu:Expires', {}, expires.toISOString());
  return element('wsu:Timestamp', { 'xmlns:wsu': WSU, 'wsu:Id': id }, times);
}
