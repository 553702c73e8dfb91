import type { Context } from '../../dsig/context';
import type { UnwrappedKey } from '../../engine/rsa-padding';
import type { KeyInfos } from '../syntax/key-infos';
import type { KeyTasks, ObtainedKey } from './candidates';
import type { ReceiverOptions } from './options';
import type { ReceiverKeys } from './receiver';

/** What planning needs of the call that it is for. */
export interface Call {
  readonly options: ReceiverOptions;
  readonly tasks: KeyTasks;
  readonly keyInfosRead: { count: number };
  keys(): Promise<ReceiverKeys>;
  /** Runs an operation with a key. If that fails in a way that may depend on the data, a random key is the result. */
  unwrapping(length: number, operation: () => Promise<UnwrappedKey>): Promise<ObtainedKey>;
}

/** A call, and one document that it decrypts. */
export interface Scope {
  readonly call: Call;
  readonly context: Context;
  readonly keyInfos: KeyInfos;
}
