import { asName, excerpt, invalidArgument } from '../errors';
import { Budget, LIMIT_OPTIONS, type Limits, resolveLimits } from '../limits';
import { checkOptionNames, type OptionTable } from '../options';
import { parse, type XmlInput } from '../xml/parser/parse';
import { Row } from '../xml/tree/table';
import { canonicalBytes } from './canonicalizer';
import { keepExemplar } from './exemplar';
import { type CanonicalizationName, findCanonicalization } from './method';
import { subtree } from './selection';

/** Options of {@link canonicalize}. */
export interface CanonicalizeOptions {
  /** Default `exc-c14n`, which is what `sign` uses. */
  readonly method?: CanonicalizationName;
  /** Keep comments. Default false. */
  readonly comments?: boolean;
  /** For `exc-c14n`: prefixes to declare even where no name uses them. `#default` is the default namespace. */
  readonly inclusiveNamespaces?: readonly string[];
  /** Accept a DOCTYPE with an internal subset, and apply it. */
  readonly allowDtd?: boolean;
  /** Changes to the default limits. */
  readonly limits?: Partial<Limits>;
}

const CANONICALIZE_OPTIONS: OptionTable<CanonicalizeOptions> = {
  ...LIMIT_OPTIONS,
  method: 'guarded',
  comments: 'guarded',
  inclusiveNamespaces: 'guarded',
  allowDtd: 'open',
};

/**
 * The canonical form of a whole document, in UTF-8.
 *
 * @example
 * ```ts
 * const bytes = canonicalize("<a  y='2' x='1'/>"); // <a x="1" y="2"></a>
 * ```
 */
export function canonicalize(xml: XmlInput, options: CanonicalizeOptions = {}): Uint8Array {
  options ??= {};
  checkOptionNames(options, CANONICALIZE_OPTIONS);
  const { method: name = 'exc-c14n', inclusiveNamespaces = [] } = options;
  const method = findCanonicalization(name);
  if (!method) throw invalidArgument(`"${excerpt(asName(name))}" is not a method. Use c14n, c14n11 or exc-c14n.`);
  if (!Array.isArray(inclusiveNamespaces)) throw invalidArgument('inclusiveNamespaces must be an array of prefixes.');
  const limits = resolveLimits(options.limits);
  const tree = parse(xml, { limits, allowDtd: options.allowDtd === true });
  const bytes = canonicalBytes(
    subtree(tree, Row.Document, true),
    { ...method, comments: method.comments || options.comments === true, inclusivePrefixes: inclusiveNamespaces },
    new Budget('maxOutputBytes', limits).addInput(tree.sourceEnd),
  );
  keepExemplar();
  return bytes;
}
