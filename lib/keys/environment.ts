// Reading a key can fail because of the runtime or the bundle that it runs in. The key is not to blame for that.

import { reasonOf, XmlSealError } from '../errors';

export function environmentFault(cause: unknown): XmlSealError {
  const message = `This runtime or bundle lacks something that reading the key needs (${reasonOf(cause)}). The key itself may be fine.`;
  return new XmlSealError('ERR_DEPENDENCY_MISSING', message, { cause });
}

/** No input can cause a missing global or module, or a ban on compiling code. */
export const isEnvironmentFault = (error: unknown): boolean =>
  /^(Reference|Eval)Error |MODULE_NOT_FOUND$/.test(`${(error as Error)?.name} ${(error as { code?: string })?.code}`);

/** A module that is loaded on demand. Whatever stops it from loading is the environment's fault. */
export const loaded = <T>(module: Promise<T>): Promise<T> =>
  module.catch((cause) => Promise.reject(environmentFault(cause)));
