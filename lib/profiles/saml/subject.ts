// SAML Core §2.2 and §2.7: whom an assertion is about, and what it says of them.

import { canonicalBytes } from '../../c14n/canonicalizer';
import { EXC_C14N } from '../../c14n/method';
import { subtree } from '../../c14n/selection';
import type { Budget } from '../../limits';
import { utf8Text } from '../../runtime/platform';
import { trimSpace } from '../../xml/chars';
import { encrypted, SAML, type SamlElement } from './element';

/** A NameID. `Value` is undefined too where there may be none. */
export interface SamlName<Value = string> {
  /** Exactly as it was signed: not trimmed, and not cut at a comment. */
  readonly nameId: Value;
  readonly nameIdFormat: string | undefined;
  readonly nameQualifier: string | undefined;
  readonly spNameQualifier: string | undefined;
}

/** The NameID child of `parent`. One that is blank counts as none. */
export function readName(parent: SamlElement | undefined): SamlName<string | undefined> {
  const hidden = parent?.optional('EncryptedID');
  if (hidden) throw encrypted(hidden);
  const name = parent?.optional('NameID');
  const text = name?.text() ?? '';
  return {
    nameId: trimSpace(text) === '' ? undefined : text,
    nameIdFormat: name?.token('Format'),
    nameQualifier: name?.attribute('NameQualifier'),
    spNameQualifier: name?.attribute('SPNameQualifier'),
  };
}

/** The record has no prototype, so no name finds or changes anything but its own values. */
export function readAttributes(assertion: SamlElement, output: Budget): Record<string, string[]> {
  const attributes = Object.create(null) as Record<string, string[]>;
  for (const statement of assertion.all('AttributeStatement')) {
    // Leaving one out could leave out a restriction.
    const [hidden] = statement.all('EncryptedAttribute');
    if (hidden) throw encrypted(hidden);
    for (const attribute of statement.all('Attribute')) {
      const name = attribute.attribute('Name');
      if (name === undefined) throw attribute.malformed('has no Name');
      const values = (attributes[name] ??= []);
      for (const value of attribute.all('AttributeValue')) values.push(readValue(value, output));
    }
  }
  return attributes;
}

/** Joining the text of nested elements could spell a value that nobody gave, so markup stays markup. */
function readValue(value: SamlElement, output: Budget): string {
  if (!value.hasChildren) return value.text();
  const children = value.children();
  if (children.length === 1 && children[0].is(SAML, 'NameID')) return children[0].text();
  return utf8Text(canonicalBytes(subtree(value.tree, value.row, false), EXC_C14N, output));
}
