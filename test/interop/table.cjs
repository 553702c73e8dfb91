// The matrices as tables. `node test/interop/table.cjs` writes them into docs/matrix.md.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { gapIn, ...signatures } = require('./gaps.cjs');

const PAGE = join(__dirname, '../../docs/matrix.md');
const TABLES = [
  { marker: 'matrix', ...signatures, ROWS: require('./rows.cjs').ROWS },
  { marker: 'encryption matrix', ...require('./encryption-rows.cjs') },
];
const sectionOf = ({ marker }) => new RegExp(`(?<=<!-- ${marker} -->\n).*(?=\n<!-- end of ${marker} -->)`, 's');

function renderTable({ DIRECTIONS, GAPS, PEERS, ROWS }) {
  const reasons = [];
  const mark = (gap) => {
    if (!gap) return 'yes';
    if (!reasons.includes(gap.reason)) reasons.push(gap.reason);
    return `${gap.remedy ? '`--dotnet`' : 'no'} (${reasons.indexOf(gap.reason) + 1})`;
  };
  const cell = (peer, row) => {
    const marks = DIRECTIONS.map((direction) => mark(gapIn(GAPS[peer], row, direction)));
    return marks[0] === marks[1] ? marks[0] : marks.map((text, index) => `${DIRECTIONS[index]}: ${text}`).join('<br>');
  };
  // The rows of a group whose cells are alike share a line.
  const lines = new Map();
  for (const row of ROWS) {
    const cells = Object.keys(PEERS).map((peer) => cell(peer, row));
    const key = `${row.group} ${cells}`;
    if (!lines.has(key)) lines.set(key, { group: row.group, names: [], cells });
    lines.get(key).names.push(row.name);
  }
  const header = ['', 'Cases', ...Object.values(PEERS)];
  const body = [...lines.values()].map(({ group, names, cells }) => [group, names.join(', '), ...cells]);
  const table = [header, header.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |`);
  return [...table, '', ...reasons.map((reason, index) => `${index + 1}. ${reason}`)].join('\n');
}

const publishedTable = (table) => sectionOf(table).exec(readFileSync(PAGE, 'utf8'))[0];

if (require.main === module) {
  for (const table of TABLES)
    writeFileSync(
      PAGE,
      readFileSync(PAGE, 'utf8').replace(sectionOf(table), () => renderTable(table)),
    );
}

module.exports = { publishedTable, renderTable, TABLES };
