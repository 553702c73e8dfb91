// What a caller asks for, from a URI, from options or from both.

import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { invalidArgument, XmlSealError } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import { asBytes, equalBytes } from '../../runtime/bytes';
import { exactId } from './binding';
import { OBJECT_CLASSES } from './constants';
import type { LoginOptions } from './login';
import { type ObjectSelector, parseUri, TEXT_FIELDS, type TokenSelector, type Uri } from './uri';

/** Which token to open, and how. Whatever a URI can say, these can say instead. */
export interface TokenOptions extends TokenSelector, LoginOptions {
  /** The most sessions to have open, and so the most operations at once. Further ones wait in line. Default 4. */
  readonly maxSessions?: number;
}

export type Request<Options> = Omit<Options & TokenOptions & ObjectSelector & Uri, 'id'> & { readonly id?: Uint8Array };

/** Ignoring a selector could find another token or key. */
const SELECTORS = [...TEXT_FIELDS, 'slotId', 'id', 'type'];
const REQUEST_OPTIONS: OptionTable<object> = {
  ...Object.fromEntries([...SELECTORS, 'certificate', 'algorithm', 'parameters'].map((name) => [name, 'guarded'])),
  // That of verify.
  algorithms: 'open',
};

function idBytes(id: unknown): Uint8Array | undefined {
  if (id === undefined) return undefined;
  const bytes =
    typeof id === 'string' && /^([0-9a-f]{2}:?)*$/i.test(id) ? Buffer.from(id.replaceAll(':', ''), 'hex') : asBytes(id);
  if (bytes) return new Uint8Array(bytes);
  throw invalidArgument('id must be bytes, or pairs of hexadecimal digits.');
}

function fieldsOf(options: unknown): Record<string, unknown> {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument('Name the token with a PKCS#11 URI, an object of options, or both.');
  }
  const { id, slotId } = options as ObjectSelector & TokenSelector;
  const fields: Record<string, unknown> = {
    ...options,
    id: idBytes(id),
    slotId: typeof slotId === 'bigint' ? exactId(slotId) : slotId,
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

function check(fields: Record<string, unknown>): void {
  const need = (name: string, what: string, isGood: (value: unknown) => boolean): void => {
    if (name in fields && !isGood(fields[name])) throw invalidArgument(`${name} must be ${what}.`);
  };
  const isFrom = (least: number) => (value: unknown) => Number.isSafeInteger(value) && (value as number) >= least;
  for (const name of TEXT_FIELDS) need(name, 'a string', (value) => typeof value === 'string' && !value.includes('\0'));
  for (const name of ['pin', 'keyPin'])
    need(name, 'a string or a function', (pin) => /^(string|function)$/.test(typeof pin));
  need('type', `one of ${Object.keys(OBJECT_CLASSES).join(', ')}`, (type) =>
    Object.hasOwn(OBJECT_CLASSES, type as string),
  );
  need('slotId', 'a whole number, as a bigint from 2^53 on', (id) => typeof id === 'bigint' || isFrom(0)(id));
  need('maxSessions', 'a whole number, 1 or more', isFrom(1));
}

/** The URI and the options as one. They may repeat each other, but not disagree. */
export function readRequest<Options extends object>(target: string | Options, options?: Options): Request<Options> {
  const first = fieldsOf(typeof target === 'string' ? parseUri(target) : target);
  const second = fieldsOf(options === undefined ? {} : options);
  for (const [name, value] of Object.entries(second)) {
    const other = first[name] ?? value;
    const agrees = name === 'id' ? equalBytes(value as Uint8Array, other as Uint8Array) : Object.is(value, other);
    if (!agrees) throw invalidArgument(`${name} is given twice, with different values. Give it once.`);
  }
  const fields = { ...first, ...second };
  checkOptionNames(fields, REQUEST_OPTIONS);
  check(fields);
  return fields as Request<Options>;
}

/** The first line of the file that `pin-source` names. RFC 7512 also lets it name a program, which is never run. */
export async function readPinSource(source: string): Promise<string> {
  try {
    const isUrl = /^file:\//i.test(source);
    const text = await readFile(isUrl ? fileURLToPath(source) : source.replace(/^file:/i, ''), 'utf8');
    return text.replace(/^\ufeff|\r?\n[^]*/g, '');
  } catch (error) {
    // The path is left out, and the cause that holds it, in case it is really the PIN.
    const { code } = error as NodeJS.ErrnoException;
    throw new XmlSealError('ERR_FILE', `Cannot read the PIN from pin-source (${code}). It must name a file.`);
  }
}
