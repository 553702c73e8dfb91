// XPath 1.0 §3.4 and §4: the four types, and how they convert and compare.

import { trimSpace } from '../chars';
import type { Model } from './model';

/** A node-set is in document order, with no node twice. */
export type Value = readonly number[] | string | number | boolean;

export interface Context {
  readonly model: Model;
  readonly node: number;
  readonly position: number;
  readonly size: number;
  /** The value of XMLDSig's here(), if the expression is in the document that it is evaluated on. */
  readonly here: number | undefined;
}

export type Evaluator = (context: Context) => Value;

/** A fault in an expression. The caller knows where the expression came from, and says so. */
export class XPathError extends Error {}

export class UnboundPrefixError extends XPathError {}

export function toNodes(value: Value): readonly number[] {
  if (typeof value !== 'object') throw new XPathError(`it has a ${typeof value} where nodes are needed`);
  return value;
}

export function inDocumentOrder(nodes: number[]): number[] {
  if (nodes.every((node, index) => index === 0 || nodes[index - 1] < node)) return nodes;
  return Array.from(Float64Array.from(nodes).sort()).filter((node, index, all) => index === 0 || all[index - 1] < node);
}

export function toBoolean(value: Value): boolean {
  return typeof value === 'object' ? value.length > 0 : Boolean(value);
}

export function toText(value: Value, model: Model): string {
  if (typeof value === 'object') return value.length === 0 ? '' : model.stringValue(value[0]);
  return model.metered(typeof value === 'number' ? decimal(value) : String(value));
}

/** XPath writes no exponents. */
function decimal(value: number): string {
  const [mantissa, power] = String(Math.abs(value)).split('e');
  const sign = value < 0 ? '-' : '';
  if (power === undefined) return sign + mantissa;
  const digits = mantissa.replace('.', '');
  const exponent = Number(power);
  return sign + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, '0'));
}

export function toNumber(value: Value, model: Model): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  const text = trimSpace(toText(value, model));
  return /^-?(\d+(\.\d*)?|\.\d+)$/.test(text) ? Number(text) : NaN;
}

type Scalar = Exclude<Value, object>;

/** Compares two values. A node-set passes if any of its nodes does. */
export function compare(a: Value, b: Value, model: Model, test: (a: Scalar, b: Scalar) => boolean): boolean {
  const scalars = (value: Value, other: Value): Scalar[] => {
    if (typeof value !== 'object') return [value];
    return typeof other === 'boolean' ? [toBoolean(value)] : value.map((node) => model.stringValue(node));
  };
  const rights = scalars(b, a);
  return scalars(a, b).some((left) => rights.some((right) => (model.steps.spend(1), test(left, right))));
}

export function areEqual(a: Scalar, b: Scalar, model: Model): boolean {
  if (typeof a === 'boolean' || typeof b === 'boolean') return toBoolean(a) === toBoolean(b);
  if (typeof a === 'number' || typeof b === 'number') return toNumber(a, model) === toNumber(b, model);
  return a.length === b.length && model.metered(a) === b;
}
