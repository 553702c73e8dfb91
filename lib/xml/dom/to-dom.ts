import type { Document, Element } from '@xmldom/xmldom';
import { XMLNS_NAMESPACE } from '../tree/namespaces';
import { Kind, Row } from '../tree/table';
import type { Tree } from '../tree/tree';

/** Builds an xmldom Document from the node table. xmldom's own parser changes line ends that XML 1.0 keeps. */
export async function toDom(tree: Tree): Promise<Document> {
  const { DOMImplementation } = await import('@xmldom/xmldom');
  const document = new DOMImplementation().createDocument(null, '');
  const open: { node: Document | Element; after: number }[] = [{ node: document, after: tree.size }];
  for (let row: number = Row.Large; row < tree.size; row = tree.next(row)) {
    while (row >= open[open.length - 1].after) open.pop();
    const parent = open[open.length - 1].node;
    switch (tree.kind(row)) {
      case Kind.Element: {
        const node = document.createElementNS(tree.binding(row).uri || null, tree.name(row));
        parent.appendChild(node);
        open.push({ node, after: tree.after(row) });
        break;
      }
      case Kind.Declaration:
        (parent as Element).setAttributeNS(XMLNS_NAMESPACE, tree.name(row), tree.value(row));
        break;
      case Kind.Attribute:
        (parent as Element).setAttributeNS(tree.binding(row).uri || null, tree.name(row), tree.value(row));
        break;
      case Kind.Comment:
        parent.appendChild(document.createComment(tree.value(row)));
        break;
      case Kind.Instruction:
        parent.appendChild(document.createProcessingInstruction(tree.name(row), tree.value(row)));
        break;
      default:
        parent.appendChild(document.createTextNode(tree.value(row)));
    }
  }
  return document;
}
