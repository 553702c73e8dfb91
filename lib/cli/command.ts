// What a subcommand is: one table of flags, from which come both its parsing and its help.

import { parseArgs } from 'node:util';
import { excerpt, invalidArgument } from '../errors';
import type { Exit } from './exit';

export interface Flag {
  /** What the help calls its value. A flag without one is a switch. */
  readonly value?: string;
  readonly short?: string;
  readonly multiple?: true;
  readonly help: string;
  /** What the help lists it under. By default "Options". */
  readonly heading?: string;
}

export type Flags = Readonly<Record<string, Flag>>;

type ValueOf<F> = F extends { multiple: true } ? string[] : F extends { value: string } ? string : boolean;
export type Values<F extends Flags> = { readonly [Name in keyof F]?: ValueOf<F[Name]> };

export interface Command<F extends Flags = Flags> {
  readonly usage: string;
  readonly about: string;
  readonly flags: F;
  readonly examples: readonly string[];
  run(values: Values<F>, operands: string[]): Promise<Exit>;
}

const HELP: Flags = { help: { short: 'h', help: 'Show this help' } };

/** Gives `run` the types of the flags. */
export const defineCommand = <const F extends Flags>(command: Command<F>): Command<F> => command;

/** The same flags, listed in the help under a heading of their own. */
export function under<const F extends Flags>(heading: string, flags: F): F {
  return Object.fromEntries(Object.entries(flags).map(([name, flag]) => [name, { heading, ...flag }])) as F;
}

export function helpOf({ usage, about, flags, examples }: Command): string {
  const rows = Object.entries({ ...flags, ...HELP }).map(([name, { short, value, help, heading = 'Options' }]) => ({
    name: `${short ? `-${short}, ` : '    '}--${name}${value ? ` ${value}` : ''}`,
    help,
    heading,
  }));
  const width = Math.max(...rows.map(({ name }) => name.length));
  const tables = new Map<string, string>();
  for (const { name, help, heading } of rows)
    tables.set(heading, `${tables.get(heading) ?? `${heading}:\n`}  ${name.padEnd(width)}  ${help}\n`);
  const shown = examples.map((line) => `  ${line}\n`).join('');
  return `Usage: xmlseal ${usage}\n\n${about}\n\n${[...tables.values()].join('\n')}\nExamples:\n${shown}`;
}

/** Undefined if the arguments ask for help. */
export function parseFlags(flags: Flags, args: string[]): { values: Values<Flags>; operands: string[] } | undefined {
  const options = Object.fromEntries(
    Object.entries({ ...flags, ...HELP }).map(([name, { value, short, multiple = false }]) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), multiple, ...(short && { short }) },
    ]),
  );
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const given = tokens.filter((token) => token.kind === 'option');
  // A mistyped flag that starts with "-h" must not end in help, whose exit code is that of a valid file.
  if (given.some(({ index }) => ['-h', '--help'].includes(args[index]))) return undefined;
  const seen = new Set<string>();
  for (const token of given) {
    const [word] = args[token.index].slice(1).split('=');
    if (Object.hasOwn(options, word)) throw invalidArgument(`--${word} takes two dashes.`);
    if (token.name === 'help')
      throw invalidArgument('Write -h or --help by itself. A file name that starts with "-" needs "./".');
    // Only the name is shown: a mistaken flag's value may be a secret.
    const name = excerpt(token.rawName);
    if (!Object.hasOwn(flags, token.name)) throw invalidArgument(`There is no option ${name}. See --help.`);
    const { value, multiple } = flags[token.name];
    const isMissing = token.value === undefined || (!token.inlineValue && /^-./.test(token.value));
    if (value && isMissing) throw invalidArgument(`${name} needs a value: ${value}.`);
    if (!value && token.value !== undefined) throw invalidArgument(`${name} takes no value.`);
    if (value && !multiple && seen.has(token.name)) throw invalidArgument(`${name} can be given only once.`);
    seen.add(token.name);
  }
  return { values: values as Values<Flags>, operands: positionals };
}

export function wholeNumber(text: string, flag: string): number {
  if (!/^\d{1,15}$/.test(text)) throw invalidArgument(`--${flag} needs a whole number, not "${excerpt(text)}".`);
  return Number(text);
}

/** Splits `NAME=VALUE`. */
export function pair(text: string, flag: string, at = text.indexOf('=')): [string, string] {
  if (at < 0) throw invalidArgument(`--${flag} needs a value with "=" in it, not "${excerpt(text)}". See --help.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

export function oneFile(operands: readonly string[]): string {
  if (operands.length !== 1) throw invalidArgument('Name one file, or - for standard input. See --help.');
  return operands[0];
}
