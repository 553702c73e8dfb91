import { invalidArgument } from '../errors';

const DATE_TIME = /^(\d{4}-\d\d-(\d\d))T(\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?$/;

/** An xs:dateTime with a four-digit year, in UTC unless it says otherwise. `Date` alone would take much else. */
export function parseDateTime(text: string): Date | undefined {
  const match = DATE_TIME.exec(text);
  if (!match) return undefined;
  const [, day, dayOfMonth, time, fraction = '', zone = 'Z'] = match;
  const date = new Date(`${day}T${time}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}`);
  // Date rolls 30 February over into March.
  const isReal = !Number.isNaN(date.getTime()) && new Date(day).getUTCDate() === Number(dayOfMonth);
  return isReal ? date : undefined;
}

/** The milliseconds of an option that must be a valid Date, from any realm. */
export function timeOf(value: unknown, option: string): number {
  const time = Object.prototype.toString.call(value) === '[object Date]' ? Number(value) : NaN;
  if (Number.isNaN(time)) throw invalidArgument(`${option} must be a valid Date.`);
  return time;
}

export function currentTime(now: Date | undefined): number {
  return now === undefined ? Date.now() : timeOf(now, 'now');
}
