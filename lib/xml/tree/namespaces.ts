import { utf8Text } from '../../runtime/platform';
import { compareCodePoints } from '../chars';
import { sortByText } from './sort';
import { TextMap } from './text-map';
import { UriOrder } from './uri-order';

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** The bindings that every document starts with. Their prefixes have the same numbers. */
export const enum Bound {
  Undeclared = -1,
  /** No prefix and no namespace. */
  None = 0,
  Xml = 1,
}

export interface Prefix {
  readonly id: number;
  readonly name: string;
  /** The name in UTF-8. */
  readonly bytes: readonly number[];
  /** While parsing: the binding in scope. */
  current: number;
  /** The latest binding made for this prefix, which is usually the only one. */
  latest: number;
  /** Every binding by URI, once there are two. */
  all?: TextMap<number>;
}

/** A prefix and a namespace URI. Each pair has one number in a document, so comparing bindings is comparing numbers. */
export interface Binding {
  readonly prefix: Prefix;
  readonly uri: string;
  /** How far a qualified name's local part is from its start. */
  readonly localOffset: number;
  /** Where the tree's bytes declare it in canonical form, with the space before. Both are 0 if that is not known. */
  writtenStart: number;
  writtenEnd: number;
}

const RECENT_SLOTS = 32;
/** Two URIs of more characters than this are compared by rank. */
const LONG_URI = 256;

/** The prefixes and bindings of one document. */
export class Namespaces {
  readonly prefixes: Prefix[] = [];
  readonly bindings: Binding[] = [];
  /** Roughly the memory held here, which a streamed document must not grow for ever. */
  size = 0;
  private readonly byName = new TextMap<Prefix>();
  /** Finds a prefix from its bytes, with no string made. A collision only costs a look in `byName`. */
  private readonly recent = new Array<Prefix | undefined>(RECENT_SLOTS).fill(undefined);
  private lastOrder = { a: 0, b: 0, order: 0 };
  private longUris: UriOrder | undefined = undefined;

  constructor() {
    const none = this.addPrefix('', []);
    none.current = this.bind(none, '');
    const xml = this.addPrefix('xml', [0x78, 0x6d, 0x6c]);
    xml.current = this.bind(xml, XML_NAMESPACE);
  }

  named(name: string): Prefix | undefined {
    return this.byName.get(name);
  }

  /** The prefix spelled by the bytes from `start` to `end`. */
  prefixAt(bytes: Uint8Array, start: number, end: number): Prefix {
    const length = end - start;
    const slot = (bytes[start] + bytes[end - 1] * 3 + length * 7) & (RECENT_SLOTS - 1);
    const guess = this.recent[slot];
    if (guess !== undefined && guess.bytes.length === length) {
      const known = guess.bytes;
      let i = 0;
      while (i < length && known[i] === bytes[start + i]) i++;
      if (i === length) return guess;
    }
    return (this.recent[slot] = this.internPrefix(bytes, start, end));
  }

  private internPrefix(bytes: Uint8Array, start: number, end: number): Prefix {
    const name = utf8Text(bytes, start, end);
    const known = this.byName.get(name);
    if (known) return known;
    const spelling: number[] = [];
    for (let i = start; i < end; i++) spelling.push(bytes[i]);
    return this.addPrefix(name, spelling);
  }

  private addPrefix(name: string, bytes: number[]): Prefix {
    const id = this.prefixes.length;
    const prefix: Prefix = { id, name, bytes, current: Bound.Undeclared, latest: Bound.Undeclared, all: undefined };
    this.prefixes.push(prefix);
    this.byName.set(name, prefix);
    this.size += 256 + bytes.length * 10;
    return prefix;
  }

  /** The number of the binding of `prefix` to `uri`. */
  bind(prefix: Prefix, uri: string): number {
    const { latest } = prefix;
    if (latest !== Bound.Undeclared) {
      if (this.bindings[latest].uri === uri) return latest;
      const known = (prefix.all ??= new TextMap<number>().set(this.bindings[latest].uri, latest)).get(uri);
      if (known !== undefined) return (prefix.latest = known);
    }
    const { length } = prefix.bytes;
    const localOffset = length === 0 ? 0 : length + 1;
    prefix.latest = this.bindings.push({ prefix, uri, localOffset, writtenStart: 0, writtenEnd: 0 }) - 1;
    prefix.all?.set(uri, prefix.latest);
    this.size += 128 + uri.length;
    return prefix.latest;
  }

  /** Orders two bindings by namespace URI. */
  compareUris(a: number, b: number): number {
    if (a === b) return 0;
    if (a === Bound.None || b === Bound.None) return a - b;
    const last = this.lastOrder;
    if (last.a === b && last.b === a) return -last.order;
    if (last.a !== a || last.b !== b) {
      this.lastOrder = { a, b, order: this.orderOf(a, b) };
    }
    return this.lastOrder.order;
  }

  private orderOf(a: number, b: number): number {
    const [first, second] = [this.bindings[a].uri, this.bindings[b].uri];
    if (first.length <= LONG_URI || second.length <= LONG_URI) return compareCodePoints(first, second);
    const order = (this.longUris ??= new UriOrder());
    const [one, other] = [order.of(a, first), order.of(b, second)];
    return one.rank - other.rank;
  }

  sortByPrefix(bindings: number[]): number[] {
    const nameOf = (binding: number): string => this.bindings[binding].prefix.name;
    return sortByText(bindings, nameOf, (a, b) => compareCodePoints(nameOf(a), nameOf(b)));
  }
}
