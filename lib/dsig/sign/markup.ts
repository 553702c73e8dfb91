import { DSIG } from '../../algorithms/uris';
import { asName, excerpt, invalidArgument, XmlSealError } from '../../errors';
import { resolveLimits } from '../../limits';
import { isNcName } from '../../xml/chars';
import { element } from '../../xml/escape';
import { parse } from '../../xml/parse';

type Attributes = Record<string, string | undefined>;

/** Writes elements in the XMLDSig namespace with the caller's prefix. */
export class Markup {
  /** The attribute that declares the prefix. */
  readonly declaration: Attributes;

  constructor(readonly prefix: string) {
    if (prefix !== '') checkPrefix(prefix);
    this.declaration = { [prefix ? `xmlns:${prefix}` : 'xmlns']: DSIG };
  }

  name(localName: string): string {
    return this.prefix ? `${this.prefix}:${localName}` : localName;
  }

  element(localName: string, attributes?: Attributes, content?: string): string {
    return element(this.name(localName), attributes, content);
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
export function checkedFragment(xml: string, option: string): string {
  const fragment = String(xml).replace(/^\ufeff?<\?xml\s[^>]*\?>/, '');
  // Its prefixes may be declared where it will stand, and are checked there.
  const prefixes = new Set(fragment.match(/(?<=[<\s])[^\s<>:="'/&]+(?=:)/g));
  const declared = [...prefixes].filter((prefix) => isNcName(prefix) && prefix !== 'xml' && prefix !== 'xmlns');
  const declarations = declared.map((prefix, index) => ` xmlns:${prefix}="urn:${index}"`).join('');
  try {
    parse(`<x${declarations}\n>${fragment}</x>`, {
      limits: resolveLimits({ maxNamespaces: Infinity }),
      allowDtd: false,
    });
    return fragment;
  } catch (error) {
    if (!(error instanceof XmlSealError) || error.code !== 'ERR_XML_MALFORMED') throw error;
    throw invalidArgument(`${option} is not well-formed XML: ${error.message.replace(/^[^:]*: /, '')}`);
  }
}
