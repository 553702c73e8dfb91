// Strict reading of SAML elements: by namespace, from parent to child, and never the first of several.

import type { Context } from '../../dsig/profile-api';
import { excerpt, type Wording, words, XmlSealError } from '../../errors';
import { parseDateTime } from '../../runtime/time';
import { trimSpace } from '../../xml/chars';
import type { Tree } from '../../xml/tree/tree';

export const SAML = 'urn:oasis:names:tc:SAML:2.0:assertion';
export const SAMLP = 'urn:oasis:names:tc:SAML:2.0:protocol';
export const MD = 'urn:oasis:names:tc:SAML:2.0:metadata';

export class SamlElement {
  private childRows: readonly number[] | undefined;
  private times: Map<string, Date> | undefined;

  constructor(
    readonly tree: Tree,
    readonly row: number = tree.root,
  ) {}

  get localName(): string {
    return this.tree.localName(this.row);
  }

  get namespace(): string {
    return this.tree.binding(this.row).uri;
  }

  /** For messages. It has no line, since the signed bytes have other lines than the document. */
  get label(): string {
    return `<${excerpt(this.tree.name(this.row))}>`;
  }

  is(uri: string, localName: string): boolean {
    return this.tree.is(this.row, uri, localName);
  }

  malformed(cause: Wording): XmlSealError {
    return new XmlSealError('ERR_SAML_MALFORMED', words`The SAML is malformed: ${this.label} ${cause}.`);
  }

  /** The error for an element that stands where `expected` should. */
  unexpected(expected: string): XmlSealError {
    const found = `${this.label} in ${this.namespace ? `the namespace "${excerpt(this.namespace)}"` : 'no namespace'}`;
    return new XmlSealError('ERR_SAML_MALFORMED', `Expected ${expected}, but found ${found}.`);
  }

  children(): readonly SamlElement[] {
    return this.tree.children(this.row).map((row) => new SamlElement(this.tree, row));
  }

  /** Makes objects only for the matches, since a stranger's message may have millions of children. */
  all(localName: string, uri = SAML): SamlElement[] {
    const { tree } = this;
    this.childRows ??= tree.children(this.row);
    return this.childRows.filter((row) => tree.is(row, uri, localName)).map((row) => new SamlElement(tree, row));
  }

  optional(localName: string, uri = SAML): SamlElement | undefined {
    const found = this.all(localName, uri);
    if (found.length > 1) throw this.malformed(`has ${found.length} ${localName} elements, and may have only one`);
    return found[0];
  }

  required(localName: string, uri = SAML): SamlElement {
    const found = this.optional(localName, uri);
    if (!found) throw this.malformed(`has no ${localName}`);
    return found;
  }

  attribute(name: string): string | undefined {
    return this.tree.attribute(this.row, name);
  }

  /** An attribute that is a URI, an ID or a time, around which XML Schema ignores white space. Empty is absent. */
  token(name: string): string | undefined {
    return trimSpace(this.attribute(name) ?? '') || undefined;
  }

  requiredToken(name: string): string {
    const value = this.token(name);
    if (value === undefined) throw this.malformed(`has no ${name}`);
    return value;
  }

  time(name: string): Date | undefined {
    return this.attribute(name) === undefined ? undefined : this.requiredTime(name);
  }

  requiredTime(name: string): Date {
    const known = this.times?.get(name);
    if (known) return known;
    const text = this.requiredToken(name);
    const time = parseDateTime(text);
    if (!time) throw this.malformed(`has the ${name} "${excerpt(text)}", not a time such as 2026-01-15T10:00:00Z`);
    (this.times ??= new Map()).set(name, time);
    return time;
  }

  get hasChildren(): boolean {
    return this.tree.hasChildElements(this.row);
  }

  /** All of the text, whatever comments or processing instructions stand in it. */
  text(): string {
    if (this.hasChildren) throw this.malformed('holds an element where text should be');
    return this.tree.text(this.row);
  }

  /** Text that is a URI. */
  uri(): string {
    return trimSpace(this.text());
  }
}

/** An element, and the document that it is in. */
export interface Located {
  readonly context: Context;
  readonly element: SamlElement;
}

/** The attributes that every assertion and protocol message has. */
export function readHeader(element: SamlElement): { id: string; issueInstant: Date } {
  const version = element.requiredToken('Version');
  if (version !== '2.0') throw element.malformed(`has the Version "${excerpt(version)}", and only 2.0 is supported`);
  return { id: element.requiredToken('ID'), issueInstant: element.requiredTime('IssueInstant') };
}
