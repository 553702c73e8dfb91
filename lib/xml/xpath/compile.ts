// The xpath package parses an expression, and this turns its syntax tree into functions over the node table. The
// package's own evaluator gives namespace nodes no identity, builds node-sets in quadratic time and cannot be stopped.

import { excerpt } from '../../errors';
import { XML_NAMESPACE } from '../tree/namespaces';
import { Kind, Row } from '../tree/table';
import { AXES } from './axes';
import { FUNCTIONS } from './functions';
import type { Model } from './model';
import {
  areEqual,
  compare,
  type Context,
  type Evaluator,
  inDocumentOrder,
  toBoolean,
  toNodes,
  toNumber,
  UnboundPrefixError,
  type Value,
  XPathError,
} from './values';

/** The parts of the package's syntax tree, which it publishes no types for. */
interface Syntax {
  readonly lhs?: Syntax;
  readonly rhs?: Syntax;
  readonly filter?: Syntax;
  readonly filterPredicates?: Syntax[];
  readonly locationPath?: { readonly absolute: boolean; readonly steps: StepSyntax[] };
  readonly functionName?: string;
  readonly arguments?: Syntax[];
  readonly variable?: string;
  readonly str?: string;
  readonly num?: number;
}

interface StepSyntax {
  readonly axis: number;
  readonly nodeTest: { type: number; prefix?: string | null; localName?: string; name?: string };
  readonly predicates: Syntax[];
}

type Library = Record<string, new () => unknown> & {
  parse(expression: string): { expression: { expression: Syntax } };
  Step: Record<string, number>;
  NodeTest: Record<string, number>;
};

type Operator = (a: Value, b: Value, model: Model) => Value;

const MAX_NESTING = 1000;
const MAX_LENGTH = 64 * 1024;

const arithmetic =
  (operate: (a: number, b: number) => number): Operator =>
  (a, b, model) =>
    operate(toNumber(a, model), toNumber(b, model));

const ordering =
  (test: (a: number, b: number) => boolean): Operator =>
  (a, b, model) =>
    compare(a, b, model, (left, right) => test(toNumber(left, model), toNumber(right, model)));

const OPERATORS: Record<string, Operator> = {
  EqualsOperation: (a, b, model) => compare(a, b, model, (left, right) => areEqual(left, right, model)),
  NotEqualOperation: (a, b, model) => compare(a, b, model, (left, right) => !areEqual(left, right, model)),
  LessThanOperation: ordering((a, b) => a < b),
  GreaterThanOperation: ordering((a, b) => a > b),
  LessThanOrEqualOperation: ordering((a, b) => a <= b),
  GreaterThanOrEqualOperation: ordering((a, b) => a >= b),
  PlusOperation: arithmetic((a, b) => a + b),
  MinusOperation: arithmetic((a, b) => a - b),
  MultiplyOperation: arithmetic((a, b) => a * b),
  DivOperation: arithmetic((a, b) => a / b),
  ModOperation: arithmetic((a, b) => a % b),
  BarOperation(a, b, model) {
    const nodes = toNodes(a).concat(toNodes(b));
    model.steps.spend(nodes.length);
    return inDocumentOrder(nodes);
  },
};

let loading: Promise<Library> | undefined;

async function loadLibrary(): Promise<Library> {
  const loaded = (await import('xpath')) as unknown as Library & { default?: Library };
  return loaded.default ?? loaded;
}

/** Compiles an XPath 1.0 expression. Faults in it, now or when it runs, are XPathErrors. */
export async function compileXPath(expression: string, namespaces: ReadonlyMap<string, string>): Promise<Evaluator> {
  if (expression.length > MAX_LENGTH) throw new XPathError(`it is longer than ${MAX_LENGTH} characters`);
  const library = await (loading ??= loadLibrary());
  let syntax;
  try {
    syntax = library.parse(withoutOptionalSpace(expression)).expression.expression;
  } catch {
    throw new XPathError('it is not valid XPath 1.0');
  }
  return new Compiler(library, namespaces).expression(syntax);
}

/** XPath §3.7 allows white space between any two tokens, but the package's lexer has none before "(", ")" or "::". */
function withoutOptionalSpace(expression: string): string {
  return expression.replace(/"[^"]*"|'[^']*'|[ \t\r\n]+/g, (token, offset: number) => {
    const next = expression.slice(offset + token.length, offset + token.length + 2);
    return /^\s/.test(token) && /^([()]|::)/.test(next) ? '' : token;
  });
}

class Compiler {
  private depth = 0;

  constructor(
    private readonly library: Library,
    private readonly namespaces: ReadonlyMap<string, string>,
  ) {}

  expression(syntax: Syntax): Evaluator {
    if (++this.depth > MAX_NESTING) throw new XPathError('it is nested too deeply');
    const evaluate = this.select(syntax);
    this.depth--;
    return (context) => {
      context.model.steps.spend(1);
      return evaluate(context);
    };
  }

  private select(syntax: Syntax): Evaluator {
    const { lhs, rhs, functionName, variable } = syntax;
    const literal = syntax.str ?? syntax.num;
    if (literal !== undefined) return () => literal;
    if (variable !== undefined) throw new XPathError(`it uses the variable $${excerpt(variable)}, and none is defined`);
    if (functionName !== undefined) return this.call(functionName, syntax.arguments ?? []);
    if (!rhs) return this.path(syntax);
    const right = this.expression(rhs);
    if (!lhs) return (context) => -toNumber(right(context), context.model);
    const left = this.expression(lhs);
    const is = (name: string): boolean => syntax instanceof this.library[name];
    if (is('OrOperation')) return (context) => toBoolean(left(context)) || toBoolean(right(context));
    if (is('AndOperation')) return (context) => toBoolean(left(context)) && toBoolean(right(context));
    const [[, operate]] = Object.entries(OPERATORS).filter(([name]) => is(name));
    return (context) => operate(left(context), right(context), context.model);
  }

  private call(name: string, argumentList: Syntax[]): Evaluator {
    const definition = FUNCTIONS.get(name);
    if (!definition) throw new XPathError(`XPath 1.0 has no function ${excerpt(name)}()`);
    const [least, most, call] = definition;
    const args = argumentList.map((argument) => this.expression(argument));
    if (args.length < least || args.length > most) throw new XPathError(`${name}() has the wrong number of arguments`);
    return (context) =>
      call(
        args.map((argument) => argument(context)),
        context,
      );
  }

  private path({ filter, filterPredicates = [], locationPath }: Syntax): Evaluator {
    const start: Evaluator = filter
      ? this.expression(filter)
      : ({ node }) => [locationPath?.absolute ? Row.Document : node];
    const predicates = filterPredicates.map((predicate) => this.expression(predicate));
    const steps = (locationPath?.steps ?? []).map((step) => this.step(step));
    if (predicates.length === 0 && steps.length === 0) return start;
    return (context) => {
      let nodes = applyPredicates(toNodes(start(context)), predicates, false, context);
      for (const step of steps) {
        context.model.steps.spend(1);
        nodes = nodes.length === 1 ? step(nodes[0], context) : stepFromEach(nodes, step, context);
      }
      return nodes;
    };
  }

  private step(syntax: StepSyntax): Step {
    const axis = Object.entries(AXES).find(([name]) => this.library.Step[name] === syntax.axis)?.[1];
    if (!axis) throw new XPathError('it names an axis that XPath 1.0 does not have');
    const test = this.nodeTest(syntax.nodeTest, axis.principal ?? Kind.Element);
    const predicates = syntax.predicates.map((predicate) => this.expression(predicate));
    return (node, context) => {
      const { model } = context;
      const onAxis = axis.nodes(model, node);
      model.steps.spend(1 + onAxis.length);
      const nodes = onAxis.filter((candidate) => test(model, candidate));
      return applyPredicates(nodes, predicates, axis.reverse === true, context);
    };
  }

  private nodeTest(test: StepSyntax['nodeTest'], principal: Kind): (model: Model, node: number) => boolean {
    const { type, prefix, localName, name } = test;
    const types = this.library.NodeTest;
    if (type === types.NODE) return () => true;
    if (type === types.TEXT) return (model, node) => model.kind(node) === Kind.Text;
    if (type === types.COMMENT) return (model, node) => model.kind(node) === Kind.Comment;
    if (type === types.PI) {
      return (model, node) =>
        model.kind(node) === Kind.Instruction && (name === undefined || model.name(node) === name);
    }
    if (type === types.NAMETESTANY) return (model, node) => model.kind(node) === principal;
    const uri = !prefix ? '' : prefix === 'xml' ? XML_NAMESPACE : this.namespaces.get(prefix);
    if (uri === undefined)
      throw new UnboundPrefixError(`its prefix ${excerpt(prefix ?? '')} is not bound to a namespace`);
    return (model, node) =>
      model.kind(node) === principal &&
      model.uri(node) === uri &&
      (localName === undefined || model.localName(node) === localName);
  }
}

type Step = (node: number, context: Context) => readonly number[];

function stepFromEach(nodes: readonly number[], step: Step, context: Context): readonly number[] {
  let reached: number[] = [];
  let tidyAt = 1 << 16;
  for (const node of nodes) {
    for (const next of step(node, context)) reached.push(next);
    if (reached.length < tidyAt) continue;
    // Steps from different nodes can reach the same ones, so drop those before they pile up.
    context.model.steps.spend(reached.length * 2);
    reached = inDocumentOrder(reached);
    tidyAt = Math.max(tidyAt, reached.length * 2);
  }
  return inDocumentOrder(reached);
}

function applyPredicates(
  nodes: readonly number[],
  predicates: Evaluator[],
  reverse: boolean,
  { model, here }: Context,
): readonly number[] {
  for (const predicate of predicates) {
    const size = nodes.length;
    model.steps.spend(1);
    nodes = nodes.filter((node, index) => {
      const position = reverse ? size - index : index + 1;
      const value = predicate({ model, node, position, size, here });
      return typeof value === 'number' ? value === position : toBoolean(value);
    });
  }
  return nodes;
}
