import { invalidArgument } from '../errors';
import type { RandomSource } from '../providers/provider';
import { asBytes } from '../runtime/bytes';

/** Options of `Signature.initVerify`. */
export interface InitOptions {
  /** Stops every call until the next init with `ERR_ABORTED`, and cancels what the provider has in progress. */
  readonly signal?: AbortSignal;
}

/** Options of `Signature.initSign`. */
export interface InitSignOptions extends InitOptions {
  readonly passphrase?: string;
  /** The source of the signature's random numbers. If no provider would draw on it, init is refused. */
  readonly random?: RandomSource;
}

const KNOWN = { initSign: ['passphrase', 'random', 'signal'], initVerify: ['signal'] };

/** Strict, because a random source in the wrong place or under the wrong name would otherwise be ignored. */
export function readInitOptions(options: InitSignOptions = {}, call: keyof typeof KNOWN): InitSignOptions {
  const prototype: unknown = typeof options === 'object' && options !== null && Object.getPrototypeOf(options);
  const isPlain = prototype === null || (prototype !== false && Object.getPrototypeOf(prototype) === null);
  if (!isPlain || Object.keys(options).some((name) => !KNOWN[call].includes(name)))
    throw invalidArgument(`The options of ${call} are a plain object with any of ${KNOWN[call].join(', ')}.`);
  const { random, signal } = options;
  if (signal !== undefined && typeof signal?.addEventListener !== 'function')
    throw invalidArgument('signal must be an AbortSignal.');
  if (random === undefined) return options;
  if (typeof random !== 'function') throw badRandom();
  const checked: RandomSource = (length) => {
    const bytes = asBytes(random(length));
    if (bytes?.length !== length) throw badRandom();
    return bytes;
  };
  return { ...options, random: checked };
}

const badRandom = (): Error =>
  invalidArgument('random must be a function that takes a length and gives that many bytes.');
