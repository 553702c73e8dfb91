// .NET's ConfigurationManager refuses a file with a child of <configuration> that <configSections> does not declare.

import { excerpt, invalidArgument, option, words } from '../errors';
import { utf8Text } from '../runtime/platform';
import { trimSpace } from '../xml/chars';
import { type Edit, insertion, removal } from '../xml/edit/splice';
import { Kind } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';

/** The name under which .NET Framework has the class. Later versions of .NET forward it. */
const IGNORE_SECTION =
  'System.Configuration.IgnoreSection, System.Configuration, Version=4.0.0.0, Culture=neutral, PublicKeyToken=b03f5f7f11d50a3a';
/** Follows the declaration in a configSections that was there and empty, so that unsigning leaves that in place. */
const WAS_EMPTY = '<!-- configSections was empty before signing -->';

const named = (tree: Tree, parent: number | undefined, name: string): number[] =>
  parent === undefined ? [] : tree.children(parent).filter((child) => tree.name(child) === name);

export const hasConfigurationRoot = (tree: Tree): boolean => tree.name(tree.root) === 'configuration';

const sectionsOf = (tree: Tree): number | undefined =>
  hasConfigurationRoot(tree) ? named(tree, tree.root, 'configSections')[0] : undefined;

function declarationOf(tree: Tree, name = 'Signature'): number | undefined {
  return named(tree, sectionsOf(tree), 'section').find((section) => tree.attribute(section, 'name') === name);
}

const signaturesOf = (tree: Tree): number[] =>
  tree.signatureElements.filter((element) => tree.parent(element) === tree.root);

/** The white space between an element and the markup before it, as it is written. */
function spaceBefore(tree: Tree, element: number): string {
  const end = tree.start(element);
  const text = utf8Text(tree.bytes, tree.bytes.lastIndexOf('>'.charCodeAt(0), end - 1) + 1, end);
  return trimSpace(text) === '' ? text : '';
}

/** The line end and indentation of the first child that starts a line. */
function lineStartWithin(tree: Tree, parent: number): string | undefined {
  const starts = tree.children(parent).map((child) => /(?:\r\n|\n|\r)[ \t]*$/.exec(spaceBefore(tree, child))?.[0]);
  return starts.find((start) => start !== undefined);
}

/** The edits that declare the section Signature, unless the file does so already. */
export function declareSection(tree: Tree): Edit[] {
  if (!hasConfigurationRoot(tree)) {
    const root = excerpt(tree.name(tree.root));
    throw invalidArgument(words`${option('dotnetConfig')} is for a file whose root is <configuration>, not <${root}>.`);
  }
  if (declarationOf(tree) !== undefined) return [];
  const sections = sectionsOf(tree);
  const outer = lineStartWithin(tree, tree.root) ?? '';
  const inner = (sections && lineStartWithin(tree, sections)) || outer + outer.replace(/[\r\n]/g, '');
  const section = `${inner}<section name="Signature" type="${IGNORE_SECTION}" />`;
  if (sections === undefined)
    return [insertion(tree, tree.root, 'first-child', `${outer}<configSections>${section}${outer}</configSections>`)];
  return [insertion(tree, sections, 'first-child', holdsOnly(tree, sections) ? section + WAS_EMPTY : section)];
}

/** Whether an element holds nothing but white space, and `child` if that is given. */
function holdsOnly(tree: Tree, parent: number, child?: number): boolean {
  for (let row = tree.contentStart(parent), end = tree.after(parent); row < end; row = tree.after(row))
    if (row !== child && !(tree.kind(row) === Kind.Text && trimSpace(tree.value(row)) === '')) return false;
  return true;
}

/**
 * The edits that undo {@link declareSection}, if no Signature will be left. A declaration of the user's own stays.
 *
 * @param removed - the Signatures that are being removed
 */
export function undeclareSection(tree: Tree, removed: readonly number[]): Edit[] {
  const section = declarationOf(tree);
  if (section === undefined || tree.attribute(section, 'type') !== IGNORE_SECTION) return [];
  if (!signaturesOf(tree).every((signature) => removed.includes(signature))) return [];
  const sections = tree.parent(section);
  const element = holdsOnly(tree, sections, section) ? sections : section;
  const { start, end } = removal(tree, element);
  const isMarked = utf8Text(tree.bytes, end, Math.min(end + WAS_EMPTY.length, tree.sourceEnd)) === WAS_EMPTY;
  return [{ start: start - spaceBefore(tree, element).length, end: isMarked ? end + WAS_EMPTY.length : end, text: '' }];
}

/** Why .NET would refuse a configuration file for the Signatures in its root, as the rest of a sentence. */
export function whyDotnetRefuses(tree: Tree): string | undefined {
  const [signature, second] = signaturesOf(tree);
  if (signature === undefined) return undefined;
  if (second !== undefined) return 'it has more than one Signature, and a section may appear only once';
  if (declarationOf(tree, tree.name(signature)) === undefined)
    return `<${excerpt(tree.name(signature))}> is not declared in <configSections>`;
  return signature < (sectionsOf(tree) ?? 0) ? '<configSections> must come before the Signature' : undefined;
}
