// V8 forgets the shape of a class at a full collection that finds no instance of it, and with that all the code
// compiled for it. Between two calls there is no tokenizer or canonicalizer, so the next call would run three times
// slower. One of each is kept, over a document of our own.

import { Budget, resolveLimits } from '../limits';
import { writeUtf8 } from '../runtime/platform';
import { Tokenizer } from '../xml/parser/tokenizer';
import { Row } from '../xml/tree/table';
import { Tree } from '../xml/tree/tree';
import { Canonicalizer } from './canonicalizer';
import { EXC_C14N } from './method';
import { Output } from './output';
import { subtree } from './selection';

/** It is left open, so that a declaration stays in scope. */
const XML = '<a xmlns="b">';
let kept: readonly object[] | undefined;

export function keepExemplar(): void {
  if (kept) return;
  const limits = resolveLimits(undefined);
  const budget = new Budget('maxOutputBytes', limits);
  const tree = new Tree(XML.length);
  writeUtf8(XML, tree.bytes);
  const tokenizer = new Tokenizer(tree, { limits, allowDtd: false });
  tokenizer.run(false);
  kept = [
    tokenizer,
    new Canonicalizer(subtree(tree, Row.Document, false), EXC_C14N, new Output(tree, budget, 0), budget),
  ];
}
