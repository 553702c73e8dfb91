// Catches an option that is misspelt or in the wrong place, where ignoring it would drop a check or change the output.
// Other unknown names are ignored, since programs share one options object between calls.

import { excerpt, invalidArgument } from './errors';

type Given = Readonly<Record<string, unknown>>;

/** For a name that belongs elsewhere: says where, or gives undefined if it does no harm in this call. */
export type Misplaced = (value: unknown, options: Given) => string | undefined;

/**
 * `guarded`: ignoring the option would drop a check or change the output, so its misspellings are refused.
 * `open`: ignoring it can only make the call stricter, or fail with an error of its own.
 */
type Rule = 'guarded' | 'open' | Misplaced;

/** A rule for each option of a call, and for any misplaced names. An option without one does not compile. */
export type OptionTable<Options> = Readonly<Record<keyof Options, Rule> & Record<string, Rule>>;

/** Names that belong within another option. They are harmless if that has them too. */
export function belongIn(holder: string, names: readonly string[]): Record<string, Misplaced> {
  const rule =
    (name: string): Misplaced =>
    (_, options) =>
      (options[holder] as Given | undefined)?.[name] === undefined ? `Pass it as ${holder}.${name}` : undefined;
  return Object.fromEntries(names.map((name) => [name, rule(name)]));
}

/** Whether at most `edits` insertions, deletions, changes or swaps of neighbours turn `a` into `b`. */
function isWithin(a: string, b: string, edits: number): boolean {
  if (a === b) return true;
  if (edits === 0 || Math.abs(a.length - b.length) > edits) return false;
  let same = 0;
  while (a[same] === b[same]) same++;
  const rest = (inA: number, inB: number): boolean => isWithin(a.slice(same + inA), b.slice(same + inB), edits - 1);
  return rest(1, 1) || rest(1, 0) || rest(0, 1) || (a[same] === b[same + 1] && a[same + 1] === b[same] && rest(2, 2));
}

/** Case, separators and a plural never count. The longer a name, the more slips are still taken for it. */
function isMisspelling(name: string, known: string): boolean {
  const [a, b] = [name, known].map((text) => text.toLowerCase().replace(/[-_\s]/g, ''));
  return a === `${b}s` || b === `${a}s` || isWithin(a, b, b.length >= 10 ? 2 : b.length >= 5 ? 1 : 0);
}

/** Names that programs use for things of their own, although each is only a slip away from an option. */
const ORDINARY = new Set(['path', 'preferences', 'objectName', 'issue', 'mode', 'maxRetries']);

/** `limits` is an object, so a number in `limit` is some other limit. */
const isOrdinary = (name: string, value: unknown): boolean =>
  ORDINARY.has(name) || (name === 'limit' && typeof value === 'number');

/** @param holder - the option that these are the members of, if they are not a call's own */
export function checkOptionNames(options: unknown, table: OptionTable<object>, holder = ''): void {
  if (typeof options !== 'object' || options === null) return;
  const given = options as Given;
  for (const name in given) {
    if (isOrdinary(name, given[name]) && !holder && !Object.hasOwn(table, name)) continue;
    const meant = Object.hasOwn(table, name)
      ? name
      : Object.keys(table).find(
          (known) => table[known] !== 'open' && given[known] === undefined && isMisspelling(name, known),
        );
    const rule = meant === undefined ? 'open' : table[meant];
    if ((meant === name && typeof rule === 'string') || rule === 'open' || given[name] === undefined) continue;
    const advice = rule === 'guarded' ? `Did you mean ${meant}?` : rule(given[name], given)?.concat('.');
    if (advice) throw invalidArgument(`${holder || 'This call'} has no option "${excerpt(name, 40)}". ${advice}`);
  }
}
