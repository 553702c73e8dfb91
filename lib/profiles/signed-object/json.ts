// Writes JSON that reads back as an equal value. JSON.stringify would drop or change what JSON cannot hold.

import { excerpt, XmlSealError } from '../../errors';
import { limitError, type Limits } from '../../limits';

/** What JSON.stringify leaves raw, though XML cannot hold it or some parsers take it for a line end. */
const UNSAFE = /[\u007f-\u009f\u2028\u2029\ufffe\uffff]/g;

function quote(text: string): string {
  return JSON.stringify(text).replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Whether `value` is an object literal, from any realm, or has no prototype. */
function isPlainObject(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || (Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf'));
}

/** Array.prototype is an array, and the prototype of a subclass is not. */
const isPlainArray = (value: unknown): value is unknown[] =>
  Array.isArray(value) && Array.isArray(Object.getPrototypeOf(value));

function describe(value: unknown): string {
  if (typeof value === 'number' || value === undefined) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  const name: unknown = value?.constructor?.name;
  const isNamed = typeof name === 'string' && name !== '' && name !== 'Object';
  return isNamed ? `an instance of ${excerpt(name)}` : 'an object that inherits from another';
}

function step(key: string | number): string {
  if (typeof key === 'number') return `[${key}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

/** Each property is read once, so a getter cannot show one value to the check and another to the signature. */
export function writeJson(top: unknown, { maxDepth, maxDocumentBytes }: Limits): string {
  const path: (string | number)[] = [];
  const ancestors = new Set<unknown>();
  let json = '';

  function refusal(what: string): XmlSealError {
    const place = excerpt(`value${path.map(step).join('')}`, 400);
    const advice = 'Use only null, booleans, finite numbers, strings, arrays and plain objects.';
    return new XmlSealError('ERR_OBJECT_VALUE', `${place} ${what}, so it would not come back equal. ${advice}`);
  }

  function write(value: unknown): void {
    if (typeof value === 'string') json += quote(value);
    else if (Object.is(value, -0)) json += '-0';
    else if (value === null || typeof value === 'boolean' || Number.isFinite(value)) json += JSON.stringify(value);
    else if (isPlainArray(value) || isPlainObject(value)) writeContainer(value as object);
    else throw refusal(`is ${describe(value)}`);
    if (json.length > maxDocumentBytes) throw limitError('The size of the value', 'maxDocumentBytes', maxDocumentBytes);
  }

  function writeContainer(container: object): void {
    if (ancestors.has(container)) throw refusal('is part of a cycle');
    if (path.length >= maxDepth) throw limitError('The depth of the value', 'maxDepth', maxDepth);
    const isEnumerable = (key: symbol): boolean => Object.prototype.propertyIsEnumerable.call(container, key);
    if (Object.getOwnPropertySymbols(container).some(isEnumerable)) throw refusal('has a symbol as a key');
    ancestors.add(container);
    if (Array.isArray(container)) writeArray(container);
    else writeObject(container);
    ancestors.delete(container);
  }

  function writeArray(array: unknown[]): void {
    json += '[';
    for (let index = 0; index < array.length; index++) writeMember(index, index > 0 ? ',' : '', array[index]);
    if (Object.keys(array).length > array.length) throw refusal('is an array with named properties');
    json += ']';
  }

  function writeObject(object: object): void {
    json += '{';
    Object.entries(object).forEach(([key, value], index) => {
      writeMember(key, `${index > 0 ? ',' : ''}${quote(key)}:`, value);
    });
    json += '}';
  }

  function writeMember(key: string | number, lead: string, value: unknown): void {
    json += lead;
    path.push(key);
    write(value);
    path.pop();
  }

  write(top);
  return json;
}
