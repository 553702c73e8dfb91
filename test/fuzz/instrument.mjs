import ts from 'typescript';

const SHORT_CIRCUITS = ['&&', '||', '??'];

/** The statements and expressions of a node that run only sometimes. */
function branchesOf(node) {
  if (ts.isIfStatement(node)) return [node.thenStatement, node.elseStatement];
  if (ts.isIterationStatement(node, false)) return [node.statement];
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (ts.isBinaryExpression(node) && SHORT_CIRCUITS.includes(node.operatorToken.getText())) return [node.right];
  if (ts.isCatchClause(node)) return [node.block];
  return ts.isFunctionLike(node) ? [node.body] : [];
}

/** Makes each function, branch and loop of a script count its runs in the global `hits`. */
export function instrument(code) {
  const insertions = [];
  let size = 0;
  const count = () => `$hits[${size++}]++`;
  function visit(node, isBranch) {
    const wraps = isBranch && !ts.isBlock(node);
    const [open, close] = ts.isExpression(node) ? ['(%,', ')'] : ['{%;', '}'];
    if (wraps) insertions.push([node.getStart(), open.replace('%', count)]);
    else if (isBranch) insertions.push([node.getStart() + 1, `${count()};`]);
    const branches = branchesOf(node);
    ts.forEachChild(node, (child) => {
      if (ts.isCaseOrDefaultClause(node) && child === node.statements[0]) insertions.push([child.pos, `${count()};`]);
      visit(child, branches.includes(child));
    });
    if (wraps) insertions.push([node.end, close]);
  }
  visit(ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest, true), false);
  const pieces = insertions.map(([at, text], index) => code.slice(insertions[index - 1]?.[0] ?? 0, at) + text);
  const header = `'use strict'; const $hits = (globalThis.hits = new Uint8Array(${size}));`;
  return header + pieces.join('') + code.slice(insertions.at(-1)[0]);
}
