// A profile as sign and verify offer it: a switch such as --soap, more flags, and work on a whole document.

import type { SignOptions } from '../../dsig/sign/options';
import type { VerifyOptions } from '../../dsig/verify/options';
import { invalidArgument } from '../../errors';
import type { Outcome } from '../batch';
import type { Flags, Values } from '../command';

export interface Profile<Options, Result, F extends Flags = Flags> {
  /** The name of its switch, which is among `flags`. */
  readonly name: string;
  readonly flags: F;
  /** Reads the flags and loads the profile's code. The function returned is called for each file. */
  open(values: Values<F>): Promise<(xml: Uint8Array, options: Options) => Promise<Result>>;
}

export type SignProfile<F extends Flags = Flags> = Profile<SignOptions, Uint8Array, F>;

/** `content` is the signed bytes that -o writes. */
export type VerifyProfile<F extends Flags = Flags> = Profile<
  VerifyOptions,
  Outcome & { readonly content: Uint8Array },
  F
>;

export function flagsOf(profiles: readonly { readonly flags: Flags }[]): Flags {
  return Object.fromEntries(profiles.flatMap(({ flags }) => Object.entries(flags)));
}

/** The work of the profile that the flags ask for, if any. A flag of any other profile is refused, not ignored. */
export async function openProfile<Options, Result>(
  profiles: readonly Profile<Options, Result>[],
  values: Values<Flags>,
): Promise<((xml: Uint8Array, options: Options) => Promise<Result>) | undefined> {
  const [chosen, second] = profiles.filter(({ name }) => values[name] !== undefined);
  if (second) throw invalidArgument(`Give either --${chosen.name} or --${second.name}, not both.`);
  const stray = Object.keys(flagsOf(profiles)).find((flag) => values[flag] !== undefined && !chosen?.flags[flag]);
  if (stray === undefined) return chosen?.open(values);
  const owners = profiles.filter(({ flags }) => flags[stray]).map(({ name }) => `--${name}`);
  throw invalidArgument(`--${stray} applies only with ${owners.join(' or ')}.`);
}
