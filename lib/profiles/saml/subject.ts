// SAML Core §2.2 and §2.7: whom an assertion is about, and what it says of them.

import { canonicalBytes } from '../../c14n/canonicalizer';
import { EXC_C14N } from '../../c14n/method';
import { subtree } from '../../c14n/selection';
import type { Context } from '../../dsig/profile-api';
import type { Budget } from '../../limits';
import { utf8Text } from '../../runtime/platform';
import { trimSpace } from '../../xml/chars';
import type { SamlDecryption } from './decryption';
import { SAML, type SamlElement } from './element';

/** A NameID. `Value` is undefined too where there may be none. */
export interface SamlName<Value = string> {
  /** Exactly as it was signed: not trimmed, and not cut at a comment. */
  readonly nameId: Value;
  readonly nameIdFormat: string | undefined;
  readonly nameQualifier: string | undefined;
  readonly spNameQualifier: string | undefined;
}

/**
 * The NameID child of `parent`, or the plaintext of its EncryptedID. One that is blank counts as none.
 *
 * @param signed - the signed bytes that `parent` is in
 */
export async function readName(
  signed: Context,
  parent: SamlElement,
  decryption: SamlDecryption,
): Promise<SamlName<string | undefined>> {
  const [clear, encrypted] = [parent.optional('NameID'), parent.optional('EncryptedID')];
  if (clear && encrypted) throw parent.malformed('has both a NameID and an EncryptedID');
  const name = encrypted ? await decryption.decryptSigned(signed, encrypted, 'NameID') : clear;
  const text = name?.text() ?? '';
  return {
    nameId: trimSpace(text) === '' ? undefined : text,
    nameIdFormat: name?.token('Format'),
    nameQualifier: name?.attribute('NameQualifier'),
    spNameQualifier: name?.attribute('SPNameQualifier'),
  };
}

/** The record has no prototype, so no name finds or changes anything but its own values. */
export async function readAttributes(
  signed: Context,
  assertion: SamlElement,
  decryption: SamlDecryption,
): Promise<Record<string, string[]>> {
  const attributes = Object.create(null) as Record<string, string[]>;
  for (const statement of assertion.all('AttributeStatement')) {
    for (const child of statement.children()) {
      // One that cannot be decrypted refuses the login, since leaving it out could leave out a restriction.
      const isEncrypted = child.is(SAML, 'EncryptedAttribute');
      if (!isEncrypted && !child.is(SAML, 'Attribute')) continue;
      const attribute = isEncrypted ? await decryption.decryptSigned(signed, child, 'Attribute') : child;
      const name = attribute.attribute('Name');
      if (name === undefined) throw attribute.malformed('has no Name');
      const values = (attributes[name] ??= []);
      for (const value of attribute.all('AttributeValue')) values.push(readValue(value, signed.output));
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
