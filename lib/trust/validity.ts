import { excerpt, option, words, XmlSealError } from '../errors';
import type { Certificate } from '../keys/key';

export const timeText = (time: number | Date): string => new Date(time).toISOString().replace('.000', '');

/** Undefined if the certificate is valid at `now`. RFC 5280 §4.1.2.5: its last second is included. */
export function validityFault({ subject, notBefore, notAfter }: Certificate, now: number): XmlSealError | undefined {
  const second = Math.floor(now / 1000) * 1000;
  if (second >= notBefore.getTime() && second <= notAfter.getTime()) return undefined;
  const period = `from ${timeText(notBefore)} to ${timeText(notAfter)}`;
  const state = second < notBefore.getTime() ? 'is not valid yet' : 'has expired';
  const advice = words`Check the clock, ask for a new certificate, or pass ${option('now')} to verify as of another time.`;
  const message = `The certificate "${excerpt(subject)}" ${state}: it runs ${period}, and the time is ${timeText(second)}.`;
  return new XmlSealError('ERR_CERTIFICATE_EXPIRED', words`${message} ${advice}`);
}
