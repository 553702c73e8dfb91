import { asName, excerpt, invalidArgument, words } from '../../errors';
import { resolveLimits } from '../../limits';
import { isNcName } from '../chars';
import { element } from '../escape';
import { ParseError } from '../parser/faults';
import { parse } from '../parser/parse';

type Attributes = Record<string, string | undefined>;

/** Writes the elements of one namespace with the caller's prefix. */
export class Markup {
  /** The attribute that declares the prefix. */
  readonly declaration: Attributes;

  constructor(
    readonly prefix: string,
    namespace: string,
  ) {
    if (prefix !== '') checkPrefix(prefix);
    this.declaration = { [prefix ? `xmlns:${prefix}` : 'xmlns']: namespace };
  }

  name(localName: string): string {
    return this.prefix ? `${this.prefix}:${localName}` : localName;
  }

  element(localName: string, attributes?: Attributes, content?: string): string {
    return element(this.name(localName), attributes, content);
  }

  tags(localName: string, attributes?: Attributes): [start: string, end: string] {
    return [`${this.element(localName, attributes).slice(0, -'/>'.length)}>`, `</${this.name(localName)}>`];
  }
}

export function checkPrefix(prefix: string): void {
  if (!isNcName(prefix) || prefix === 'xml' || prefix === 'xmlns') {
    throw invalidArgument(`"${excerpt(asName(prefix))}" cannot be a namespace prefix.`);
  }
}

export function checkedId(id: string | undefined): string | undefined {
  if (id === undefined || isNcName(id)) return id;
  throw invalidArgument(
    `"${excerpt(asName(id))}" cannot be an Id. Start with a letter or "_", and use no spaces or colons.`,
  );
}

/** A caller's markup, once it is known to be balanced and so unable to reach outside the element that holds it. */
export function checkedFragment(xml: string, name: string): string {
  const fragment = String(xml).replace(/^\ufeff?<\?xml\s[^>]*\?>/, '');
  // Its prefixes may be declared where it will stand, and are checked there.
  const prefixes = new Set(fragment.match(/(?<=[<\s])[^\s<>:="'/&]+(?=:)/g));
  const declared = [...prefixes].filter((prefix) => isNcName(prefix) && prefix !== 'xml' && prefix !== 'xmlns');
  const declarations = declared.map((prefix, index) => ` xmlns:${prefix}="urn:${index}"`).join('');
  try {
    parse(`<x${declarations}>${fragment}</x>`, {
      limits: resolveLimits({ maxNamespaces: Infinity }),
      allowDtd: false,
    });
    return fragment;
  } catch (error) {
    if (!(error instanceof ParseError) || error.code !== 'ERR_XML_MALFORMED') throw error;
    throw invalidArgument(words`${name} is not well-formed XML: ${error.reason}`);
  }
}
