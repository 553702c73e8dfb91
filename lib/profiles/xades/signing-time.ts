import { asName, excerpt, invalidArgument, option, words } from '../../errors';
import { quietly } from '../../runtime/quietly';
import { parseDateTime, timeOf } from '../../runtime/time';

const OFFSET = /^[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00)$/;

/** `Z`, or the zone's offset at that time in the form `+01:00`. */
function offsetOf(timeZone: string, time: number): string {
  if (timeZone === 'Z' || timeZone === 'UTC') return 'Z';
  if (OFFSET.test(asName(timeZone))) return timeZone;
  const parts = quietly(() =>
    new Intl.DateTimeFormat('en-US', { timeZone: asName(timeZone), timeZoneName: 'longOffset' }).formatToParts(time),
  );
  const offset = parts
    ?.find(({ type }) => type === 'timeZoneName')
    ?.value.replace(/^GMT$/, 'GMT+00:00')
    .slice('GMT'.length);
  if (offset !== undefined && OFFSET.test(offset)) return offset;
  const given = excerpt(asName(timeZone));
  throw invalidArgument(words`${option('timeZone')} must be like "+01:00" or "Europe/Madrid", not "${given}".`);
}

/** The text of SigningTime: an xs:dateTime that always has its zone. */
export function signingTimeText(signingTime: Date | string = new Date(), timeZone?: string): string {
  if (typeof signingTime === 'string') {
    const time = /(Z|[+-]\d\d:\d\d)$/.test(signingTime) ? parseDateTime(signingTime) : undefined;
    if (time) return timeZone === undefined ? signingTime : signingTimeText(time, timeZone);
    throw invalidArgument(
      words`${option('signingTime')} needs a time with its zone, such as 2030-01-31T12:00:00+01:00.`,
    );
  }
  const time = timeOf(signingTime, 'signingTime');
  const offset = offsetOf(timeZone ?? 'Z', time);
  const shift = Date.parse('2000-01-01T00:00:00Z') - Date.parse(`2000-01-01T00:00:00${offset}`);
  const text = new Date(time + shift).toJSON()?.replace(/\.\d+Z$/, offset);
  if (!parseDateTime(text)) throw invalidArgument('signingTime must have a year of four digits.');
  return text;
}
