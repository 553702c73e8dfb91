// The matrix as a table. `node test/interop/table.cjs` writes it into docs/interop.md.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { DIRECTIONS, gapAt, PEERS } = require('./gaps.cjs');
const { ROWS } = require('./rows.cjs');

const PAGE = join(__dirname, '../../docs/interop.md');
const SECTION = /(?<=<!-- matrix -->\n).*(?=\n<!-- end of matrix -->)/s;

function renderTable() {
  const reasons = [];
  const mark = (gap) => {
    if (!gap) return 'yes';
    if (!reasons.includes(gap.reason)) reasons.push(gap.reason);
    return `${gap.remedy ? '`--dotnet`' : 'no'} (${reasons.indexOf(gap.reason) + 1})`;
  };
  const cell = (peer, row) => {
    const [signs, verifies] = DIRECTIONS.map((direction) => mark(gapAt(peer, row, direction)));
    return signs === verifies ? signs : `signs: ${signs}<br>verifies: ${verifies}`;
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

const publishedTable = () => SECTION.exec(readFileSync(PAGE, 'utf8'))[0];

if (require.main === module) writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(SECTION, renderTable));

module.exports = { publishedTable, renderTable };
