// Writes a caller's DOM as text for the parser. The DOM's own serializer would lose carriage returns.

import { excerpt, invalidArgument } from '../../errors';
import { isNcName } from '../chars';
import { escapeCanonicalValue } from '../escape';
import { XML_NAMESPACE } from '../tree/namespaces';

/** A Document or Element of any DOM implementation. */
export interface DomNode {
  readonly nodeType: number;
  readonly nodeName: string;
  readonly nodeValue: string | null;
  readonly parentNode: DomNode | null;
  readonly firstChild: DomNode | null;
  readonly nextSibling: DomNode | null;
}

interface NamedNode {
  readonly nodeName: string;
  readonly namespaceURI?: string | null;
}

interface DomElement extends DomNode, NamedNode {
  readonly attributes: ArrayLike<NamedNode & { readonly value: string }>;
}

interface DomDoctype extends DomNode {
  readonly internalSubset?: string | null;
  readonly publicId?: string;
  readonly systemId?: string;
}

const enum NodeType {
  Element = 1,
  Text = 3,
  CData = 4,
  Instruction = 7,
  Comment = 8,
  Document = 9,
  Doctype = 10,
}

/** Namespace URIs by the name of the attribute that declares them. */
type Scope = ReadonlyMap<string, string>;

export function isDomNode(value: unknown): value is DomNode {
  const { nodeType, cloneNode } = (value ?? {}) as { nodeType?: unknown; cloneNode?: unknown };
  // No parsed JSON has a method, so a request body cannot pass for a DOM.
  return (nodeType === NodeType.Document || nodeType === NodeType.Element) && typeof cloneNode === 'function';
}

/** An element is written as a document of its own, with the namespaces that it inherits. */
export function serializeDom(top: DomNode): string {
  const scopes: Scope[] = [new Map([['xmlns:xml', XML_NAMESPACE]])];
  let xml = '';
  let node: DomNode | null = top;
  while (node) {
    if (node.nodeType === NodeType.Element) {
      xml += startTag(node as DomElement, node === top ? inherited(top) : [], scopes);
    } else if (node !== top) xml += leaf(node);
    if (node.firstChild && (node === top || node.nodeType === NodeType.Element)) {
      node = node.firstChild;
      continue;
    }
    for (; node; node = node.parentNode) {
      if (node.nodeType === NodeType.Element) {
        xml += `</${node.nodeName}>`;
        scopes.pop();
      }
      if (node === top) return xml;
      if (node.nextSibling) break;
    }
    node = node?.nextSibling ?? null;
  }
  return xml;
}

const isDeclaration = (name: string): boolean => name === 'xmlns' || name.startsWith('xmlns:');

function inherited(element: DomNode): [string, string][] {
  const declarations: [string, string][] = [];
  for (let node = element.parentNode; node?.nodeType === NodeType.Element; node = node.parentNode) {
    for (const { nodeName, value } of Array.from((node as DomElement).attributes)) {
      if (isDeclaration(nodeName)) declarations.push([nodeName, value]);
    }
  }
  return declarations.reverse();
}

function startTag(element: DomElement, declarations: [string, string][], scopes: Scope[]): string {
  const own = Array.from(element.attributes);
  const attributes = new Map([...declarations, ...own.map(({ nodeName, value }) => [nodeName, value] as const)]);
  const outer = scopes[scopes.length - 1];
  // Nodes made with createElementNS or setAttributeNS have a namespace but no declaration.
  for (const node of [element, ...own]) {
    const { nodeName, namespaceURI } = node;
    const parts = nodeName.split(':');
    if (!parts.every(isNcName))
      throw invalidArgument(`The DOM has a node named "${excerpt(nodeName)}", which is no XML name.`);
    if (!namespaceURI || (node !== element && isDeclaration(nodeName))) continue;
    const declaration = parts.length > 1 ? `xmlns:${parts[0]}` : 'xmlns';
    const isUnprefixedAttribute = node !== element && parts.length === 1;
    if (isUnprefixedAttribute || (attributes.get(declaration) ?? namespaceURI) !== namespaceURI) {
      throw invalidArgument(`In the DOM, ${excerpt(nodeName)} needs a prefix of its own for ${excerpt(namespaceURI)}.`);
    }
    if (outer.get(declaration) !== namespaceURI) attributes.set(declaration, namespaceURI);
  }
  const declared = [...attributes].filter(([name]) => isDeclaration(name));
  scopes.push(declared.length === 0 ? outer : new Map([...outer, ...declared]));
  const written = [...attributes].map(([name, value]) => ` ${name}="${escapeCanonicalValue(value)}"`);
  return `<${element.nodeName}${written.join('')}>`;
}

function leaf(node: DomNode): string {
  const value = node.nodeValue ?? '';
  switch (node.nodeType) {
    case NodeType.Text:
    case NodeType.CData:
      if (node.parentNode?.nodeType === NodeType.Document && value.trim() === '') return value;
      return value.replace(/[&<>\r]/g, (char) => (char === '>' ? '&gt;' : escapeCanonicalValue(char)));
    case NodeType.Comment:
      if (value.includes('--')) throw invalidArgument('The DOM has a comment with "--" in it, which XML cannot hold.');
      return `<!--${value}-->`;
    case NodeType.Instruction:
      if (value.includes('?>') || !isNcName(node.nodeName)) {
        throw invalidArgument('The DOM has a processing instruction that XML cannot hold.');
      }
      // xmldom keeps the XML declaration as a node. Its encoding no longer applies.
      return node.nodeName === 'xml' ? '' : `<?${node.nodeName} ${value}?>`;
    case NodeType.Doctype:
      return doctype(node);
    default:
      throw invalidArgument(
        `The DOM has a node of type ${node.nodeType}, which is not supported. Pass the XML as text.`,
      );
  }
}

function doctype({ nodeName, internalSubset, publicId, systemId }: DomDoctype): string {
  // xmldom keeps the quotes around an identifier, and browsers do not.
  const quoted = (id: string): string => (/^(".*"|'.*')$/s.test(id) ? id : id.includes('"') ? `'${id}'` : `"${id}"`);
  const system = systemId ? ` ${quoted(systemId)}` : '';
  const external = publicId ? ` PUBLIC ${quoted(publicId)}${system}` : system && ` SYSTEM${system}`;
  return `<!DOCTYPE ${nodeName}${external}${internalSubset ? ` [${internalSubset}]` : ''}>`;
}
