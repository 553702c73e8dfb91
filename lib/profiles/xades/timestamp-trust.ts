import { currentTime } from '../../runtime/time';
import type { TimestampTrust } from '../../trust/timestamp/authority';

/** The `timestampTrust` option, loaded. Its code is imported only if the option is given. */
export async function loadTimestampTrust(options: {
  readonly timestampTrust?: unknown;
  readonly now?: Date;
  readonly allowLegacy?: boolean;
}): Promise<TimestampTrust | undefined> {
  if (options.timestampTrust === undefined) return undefined;
  const { TimestampTrust } = await import('../../trust/timestamp/authority');
  const terms = { now: currentTime(options.now), allowLegacy: options.allowLegacy === true };
  return TimestampTrust.load(options.timestampTrust, terms);
}
