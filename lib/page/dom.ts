// The one way in which the page makes elements. Text only ever becomes a text node, so a document's markup stays text.

import { printable } from '../errors';

export type Content = Node | string | undefined | false | readonly Content[];

/** Control and direction characters become visible escapes, since they could make text look like other text. */
export function nodesOf(content: Content): (Node | string)[] {
  if (typeof content === 'string') return [content.replace(/[^\n\t]+/g, printable)];
  return content instanceof Node ? [content] : content ? content.flatMap(nodesOf) : [];
}

export function make<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  className: string,
  ...content: Content[]
): HTMLElementTagNameMap[Name] {
  const element = document.createElement(name);
  if (className) element.className = className;
  for (const node of nodesOf(content)) element.append(node);
  return element;
}

export const byId = <Type extends HTMLElement>(id: string): Type => document.getElementById(id) as Type;
