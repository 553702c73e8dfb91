// Signed XML that was moved into or out of an envelope. Inclusive canonicalization writes the namespaces and xml:*
// attributes of an element's ancestors, so the repair is to put its text inside another parent.

import { DSIG, WSSE } from '../../algorithms/uris';
import { subtree, without } from '../../c14n/selection';
import type { Origin } from '../../dsig/references/transforms/data';
import { excerpt } from '../../errors';
import { element as markup } from '../../xml/escape';
import { parse } from '../../xml/parser/parse';
import { WSU } from '../../xml/tree/ids';
import { type Binding, Bound, XML_NAMESPACE } from '../../xml/tree/namespaces';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import {
  ancestorsOf,
  type DigestInput,
  likeliestFirst,
  type Repair,
  sourceOf,
  tagOf,
  type Trial,
} from '../digest-input';

/** Namespace declarations and xml:* attributes, by attribute name. */
type Scope = Readonly<Record<string, string>>;

const MOST_ENVELOPES = 16;
const MOST_DROPPED = 24;
const MOST_SUBSETS = 1024;
const MOST_GUESSES = 2000;

const XSI = { 'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance' };
const XSD = 'http://www.w3.org/2001/XMLSchema';
const WSA = 'http://www.w3.org/2005/08/addressing';
const SAML = 'urn:oasis:names:tc:SAML:2.0';

/** What the usual envelopes declare. A guess takes one from each list. */
const USUAL: readonly (readonly Scope[])[] = [
  [
    {},
    ...['soap', 'soapenv', 's', 'SOAP-ENV', 'S', 'env', 'soap12', 'soap11', 'SOAP', 'e'].flatMap((prefix) => [
      { [`xmlns:${prefix}`]: 'http://schemas.xmlsoap.org/soap/envelope/' },
      { [`xmlns:${prefix}`]: 'http://www.w3.org/2003/05/soap-envelope' },
    ]),
  ],
  [{}, { ...XSI, 'xmlns:xsd': XSD }, XSI, { ...XSI, 'xmlns:xs': XSD }, { 'xmlns:xs': XSD }, { 'xmlns:xsd': XSD }],
  [
    {},
    { 'xmlns:wsse': WSSE },
    { 'xmlns:wsse': WSSE, 'xmlns:wsu': WSU },
    { 'xmlns:wsu': WSU },
    { 'xmlns:wsa': WSA },
    { 'xmlns:wsse': WSSE, 'xmlns:wsu': WSU, 'xmlns:wsa': WSA },
    { 'xmlns:o': WSSE, 'xmlns:u': WSU, 'xmlns:a': WSA },
  ],
  [
    {},
    { 'xmlns:samlp': `${SAML}:protocol` },
    { 'xmlns:saml2p': `${SAML}:protocol` },
    { 'xmlns:samlp': `${SAML}:protocol`, 'xmlns:saml': `${SAML}:assertion` },
  ],
  [{}, { 'xmlns:ds': DSIG }, { 'xml:lang': 'en' }],
];

/** The rows of an element that its descendants inherit. */
function inheritable(tree: Tree, element: number): number[] {
  const rows = [];
  for (let row = tree.next(element), end = tree.contentStart(element); row < end; row = tree.next(row)) {
    if (tree.kind(row) === Kind.Declaration || tree.binding(row).uri === XML_NAMESPACE) rows.push(row);
  }
  return rows;
}

/** @param holders - innermost first */
function scopeOf(tree: Tree, holders: readonly number[]): Scope {
  const rows = holders.toReversed().flatMap((holder) => inheritable(tree, holder));
  return Object.fromEntries(rows.map((row) => [tree.name(row), tree.value(row)]));
}

const declarationName = (prefix: string): string => (prefix === '' ? 'xmlns' : `xmlns:${prefix}`);

const listed = (names: readonly string[]): string => excerpt(names.join(', '), 200);

/** An element of the digest input's document, to be tried in other surroundings. */
class Movable {
  readonly tree: Tree;

  constructor(
    private readonly digestInput: DigestInput,
    private readonly origin: Origin,
    readonly element: number,
  ) {
    this.tree = origin.selection.tree;
  }

  /** @param dropped - declarations of the element itself to leave out */
  within(scope: Scope, undoing: string, dropped: readonly number[] = []): Trial {
    const { tree, element, origin } = this;
    const make = (): Origin => {
      const inOrder = dropped.toSorted((a, b) => tree.start(a) - tree.start(b));
      const moved = parse(markup('envelope', scope, sourceOf(tree, element, inOrder)), this.digestInput.parsing);
      const signatures = tree.signatureElements.filter((signature) => tree.contains(element, signature));
      const omit = new Set(origin.selection.omit);
      const omitted = moved.signatureElements.filter((_, index) => omit.has(signatures[index]));
      const selection = subtree(moved, moved.children(moved.root)[0], origin.selection.comments);
      return { selection: without(selection, omitted), method: origin.method };
    };
    return { undoing, make };
  }
}

function movable(digestInput: DigestInput): Movable | undefined {
  const origin = digestInput.plainOrigin;
  if (!origin) return undefined;
  const { tree, root } = origin.selection;
  return new Movable(digestInput, origin, root === Row.Document ? tree.root : root);
}

/** The part of a scope that the names within an element need. */
function neededBy(tree: Tree, element: number, scope: Scope): Scope {
  const bindings = new Set<Binding>();
  for (let row = element, end = tree.after(element); row < end; row = tree.next(row)) {
    const kind = tree.kind(row);
    if (kind === Kind.Element || (kind === Kind.Attribute && tree.binding(row).uri !== ''))
      bindings.add(tree.binding(row));
  }
  const names = new Set([...bindings].map(({ prefix }) => declarationName(prefix.name)));
  return Object.fromEntries(Object.entries(scope).filter(([name]) => names.has(name)));
}

/**
 * The signed XML was put inside other elements after signing, or the signer hashed a part before it was in its place.
 *
 * @param unit - the innermost element that holds the Signature and all that it signs, so that it can only move whole
 */
export const outOfContext = (unit: number): Repair =>
  function* (digestInput) {
    const { origin } = digestInput;
    const subject = movable(digestInput);
    if (!origin || !subject) return;
    const { tree, element } = subject;
    const moved = (from: Movable, scope: Scope, envelope: number): Trial => ({
      ...from.within(scope, `the signed XML is taken out of ${tagOf(tree, envelope)}`),
      evidence: 1,
    });
    if (origin.selection.root === Row.Document) {
      // URI="" has come to mean the envelope too.
      const holders = origin.selection.omit
        .slice(0, MOST_ENVELOPES)
        .flatMap((signature) => ancestorsOf(tree, signature));
      for (const holder of [...new Set(holders)].filter((holder) => holder !== tree.root).slice(0, MOST_ENVELOPES)) {
        yield moved(new Movable(digestInput, origin, holder), {}, tree.root);
      }
    }
    if (!isSensitive(digestInput)) return;
    const ancestors = ancestorsOf(tree, element);
    const declaring = ancestors.filter((ancestor) => inheritable(tree, ancestor).length > 0);
    const below = (outer: number): Scope =>
      scopeOf(
        tree,
        ancestors.filter((ancestor) => ancestor > outer),
      );
    for (const envelope of declaring.filter((ancestor) => ancestor < unit).slice(0, MOST_ENVELOPES)) {
      yield moved(subject, below(envelope), envelope);
    }
    if (declaring.length === 0) return;
    const alone = 'it is canonicalized on its own, without';
    for (const holder of declaring.filter((ancestor) => ancestor >= unit).slice(0, MOST_ENVELOPES)) {
      yield subject.within(below(holder), `${alone} what it inherits from ${tagOf(tree, holder)}`);
    }
    yield subject.within(
      neededBy(tree, element, below(Row.Document)),
      `${alone} the inherited namespaces that it does not use`,
    );
    const make = (): string =>
      digestInput.text.replace(/^<[^>]*/, (tag) => tag.replace(/ xmlns(:[^=]+)?="[^"]*"/g, ''));
    yield { undoing: `${alone} any namespace declaration`, make };
  };

const isSensitive = ({ origin }: DigestInput): boolean =>
  origin !== undefined && (origin.method.name !== 'exc-c14n' || origin.method.inclusivePrefixes.length > 0);

/** Declarations were added above or on the signed element, or stayed on it when it left an envelope. */
export const withoutDeclarations: Repair = function* (digestInput) {
  const subject = isSensitive(digestInput) && movable(digestInput);
  if (!subject) return;
  const { tree, element } = subject;
  const scope = scopeOf(tree, ancestorsOf(tree, element));
  const own = inheritable(tree, element).filter((row) => tree.kind(row) === Kind.Declaration);
  const prefix = tree.binding(element).prefix.name;
  const names = [...new Set([...Object.keys(scope), ...own.map((row) => tree.name(row))])]
    .filter((name) => name !== declarationName(prefix))
    .slice(0, MOST_DROPPED);
  const needed = neededBy(tree, element, Object.fromEntries(names.map((name) => [name, ''])));
  const unused = names.filter((name) => !(name in needed));
  const choices = names.map((name) => [[], [name]]);
  for (const choice of likeliestFirst(choices, MOST_SUBSETS)) {
    // The first choice is to drop nothing. Its place goes to the likeliest guess.
    const dropped = choice.flat().length === 0 ? unused : choice.flat();
    if (dropped.length === 0) continue;
    const rest = Object.fromEntries(Object.entries(scope).filter(([name]) => !dropped.includes(name)));
    const droppedOwn = own.filter((row) => dropped.includes(tree.name(row)));
    yield subject.within(rest, `${listed(dropped)} is no longer in scope`, droppedOwn);
  }
};

/** The signed XML was taken out of an envelope, of which nothing is left to go by, and maybe put into another. */
export const intoEnvelope = (unit: number): Repair =>
  function* (digestInput) {
    const subject = isSensitive(digestInput) && movable(digestInput);
    if (!subject) return;
    const { tree, element } = subject;
    const ancestors = ancestorsOf(tree, element);
    const inner = ancestors.filter((ancestor) => ancestor >= unit);
    const scopes = (inner.length < ancestors.length ? [ancestors, inner] : [inner]).map((all) => scopeOf(tree, all));
    // A serializer that takes an element out moves the declarations that it needs down to where they are used.
    const declared = tree.namespaces.bindings
      .filter(({ prefix }) => prefix.id > Bound.Xml)
      .slice(0, MOST_DROPPED)
      .map(({ prefix, uri }) => ({ [`xmlns:${prefix.name}`]: uri }));
    const lists = [scopes, ...USUAL, [{}, ...declared]];
    for (const [scope, ...guesses] of likeliestFirst(lists, MOST_GUESSES)) {
      const added = Object.fromEntries(guesses.flatMap((guess) => Object.entries(guess)));
      const names = Object.keys(added).filter((name) => !(name in scope));
      if (names.length === 0) continue;
      yield subject.within({ ...added, ...scope }, `it is put back in an envelope that has ${listed(names)}`);
    }
  };
