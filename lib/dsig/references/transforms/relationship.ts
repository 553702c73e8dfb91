// ISO/IEC 29500-2 (Open Packaging Conventions) §13.2.4.24, the relationships transform of OOXML signatures.

import { excerpt } from '../../../errors';
import { utf8Bytes } from '../../../runtime/platform';
import { compareCodePoints, splitSpace } from '../../../xml/chars';
import { escapeCanonicalValue } from '../../../xml/escape';
import { Row } from '../../../xml/tree/table';
import type { Tree } from '../../../xml/tree/tree';
import { malformed } from '../../syntax/elements';
import { NOTHING } from '../coverage';
import { type Step, toNodes, toOctets, type Transform, transformFailed } from './data';

export const RELATIONSHIP = 'http://schemas.openxmlformats.org/package/2006/RelationshipTransform';

const PARAMETERS = 'http://schemas.openxmlformats.org/package/2006/digital-signature';
const RELATIONSHIPS = 'http://schemas.openxmlformats.org/package/2006/relationships';
const COMPATIBILITY = 'http://schemas.openxmlformats.org/markup-compatibility/2006';

/** The values of Id and of Type that the transform asks for. */
function readSelectors(tree: Tree, transform: number): { ids: Set<string>; types: Set<string> } {
  const ids = new Set<string>();
  const types = new Set<string>();
  for (const child of tree.children(transform)) {
    const isGroup = tree.is(child, PARAMETERS, 'RelationshipsGroupReference');
    if (!isGroup && !tree.is(child, PARAMETERS, 'RelationshipReference')) {
      throw malformed(tree, child, 'is neither a RelationshipReference nor a RelationshipsGroupReference');
    }
    const name = isGroup ? 'SourceType' : 'SourceId';
    const value = tree.attribute(child, name);
    if (value === undefined) throw malformed(tree, child, `has no ${name}`);
    (isGroup ? types : ids).add(value);
  }
  return { ids, types };
}

/** A Relationships part as ISO/IEC 29500-3 (markup compatibility) has it read by one who knows no other namespace. */
class Part {
  constructor(
    private readonly tree: Tree,
    private readonly step: Step,
  ) {}

  /** The Relationship elements within `parent`. */
  relationships(parent: number): number[] {
    const { tree } = this;
    return tree.children(parent).flatMap((child) => {
      if (tree.is(child, RELATIONSHIPS, 'Relationship')) return [child];
      if (tree.is(child, COMPATIBILITY, 'AlternateContent')) {
        const chosen = tree.children(child).find((branch) => this.isUnderstood(branch));
        return chosen === undefined ? [] : this.relationships(chosen);
      }
      this.checkIgnorable(child, child);
      const isUnwrapped = this.listed(child, 'ProcessContent').some(
        ({ uri, name }) => uri === tree.binding(child).uri && (name === '*' || name === tree.localName(child)),
      );
      return isUnwrapped ? this.relationships(child) : [];
    });
  }

  /** An element's attributes in no namespace, and `defaults` for those it lacks, as canonical XML writes them. */
  attributes(element: number, defaults: Record<string, string> = {}): string {
    const { tree } = this;
    const values = new Map(Object.entries(defaults));
    for (const row of tree.attributes(element)) {
      const { uri } = tree.binding(row);
      if (uri === '') values.set(tree.name(row), tree.value(row));
      else if (uri !== COMPATIBILITY) this.checkIgnorable(element, row);
    }
    return [...values]
      .sort(([a], [b]) => compareCodePoints(a, b))
      .map(([name, value]) => ` ${name}="${escapeCanonicalValue(value)}"`)
      .join('');
  }

  private isUnderstood(branch: number): boolean {
    const { tree } = this;
    if (!tree.is(branch, COMPATIBILITY, 'Choice')) return tree.is(branch, COMPATIBILITY, 'Fallback');
    return this.resolved(branch, tree.attribute(branch, 'Requires')).every(({ uri }) => uri === RELATIONSHIPS);
  }

  /** What is dropped without a trace must be something that every reader of the part may drop. */
  private checkIgnorable(element: number, node: number): void {
    const { tree } = this;
    const own = tree.binding(node).uri;
    if (own !== RELATIONSHIPS && this.listed(element, 'Ignorable').some(({ uri }) => uri === own)) return;
    throw transformFailed(this.step, `${excerpt(tree.name(node))} has no place in a Relationships part`);
  }

  /** The entries of a compatibility attribute, on an element and its ancestors. */
  private listed(element: number, attribute: string): { uri?: string; name?: string }[] {
    const { tree } = this;
    const entries = [];
    for (let holder = element; holder !== Row.Document; holder = tree.parent(holder)) {
      this.step.context.steps.spend(tree.contentStart(holder) - holder);
      entries.push(this.resolved(holder, tree.attribute(holder, attribute, COMPATIBILITY)));
    }
    return entries.flat();
  }

  /** A list of `prefix` or `prefix:name`, with each prefix looked up. */
  private resolved(element: number, list = ''): { uri?: string; name?: string }[] {
    if (list === '') return [];
    const { steps } = this.step.context;
    steps.spend(list.length);
    const { namespaces } = this.tree;
    const scope = this.tree.scope(element, steps);
    return splitSpace(list).map((entry) => {
      const [prefix, name] = entry.split(':');
      const binding = scope.get(namespaces.named(prefix)?.id ?? -1);
      return { uri: binding === undefined ? undefined : namespaces.bindings[binding].uri, name };
    });
  }
}

/** Writes the chosen relationships in order of Id. That is never the whole of a document. */
export const relationships: Transform = async (data, step) => {
  const { context } = step;
  const { ids, types } = readSelectors(context.tree, step.element);
  const input = await toOctets(data, context);
  context.output.spend(input.bytes.length);
  const { tree } = toNodes(input, step).selection;
  if (!tree.is(tree.root, RELATIONSHIPS, 'Relationships')) {
    throw transformFailed(step, `its content is <${excerpt(tree.name(tree.root))}>, not a Relationships part`);
  }
  const part = new Part(tree, step);
  const chosen = part
    .relationships(tree.root)
    .map((element) => ({ element, id: tree.attribute(element, 'Id'), type: tree.attribute(element, 'Type') }))
    .filter(({ id, type }) => (id !== undefined && ids.has(id)) || (type !== undefined && types.has(type)))
    .sort((a, b) => compareCodePoints(a.id ?? '', b.id ?? ''))
    .map(({ element }) => `<Relationship${part.attributes(element, { TargetMode: 'Internal' })}></Relationship>`);
  const start = `<Relationships xmlns="${RELATIONSHIPS}"${part.attributes(tree.root)}>`;
  const bytes = new Uint8Array(utf8Bytes(`${start}${chosen.join('')}</Relationships>`));
  context.output.spend(bytes.length);
  return { bytes, covers: NOTHING };
};
