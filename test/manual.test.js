// The manual's code is compiled and run, and its links and lists are checked.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './support/needs';
import { mustRun, run, scratchFolder, xmlseal } from './support/run';

const read = (name) => readFileSync(join(ROOT, name), 'utf8');
const pages = ['README.md', 'CONTRIBUTING.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith('.md'),
);

/** A block fenced `ts` is a whole program. One fenced `ts fragment` needs something of the reader's, and is only compiled. */
const samples = pages.flatMap((page) =>
  [...read(page).matchAll(/^```ts( fragment)?\n([^]*?)^```/gm)].map(([, fragment, code], index) => ({
    name: `${page.replace(/^docs\/|\.md$/g, '')}-${index + 1}`,
    runs: !fragment,
    code,
  })),
);

describe('code samples', () => {
  const { folder, path, write } = scratchFolder();
  let compiler;

  beforeAll(() => {
    mkdirSync(path('node_modules'));
    symlinkSync(ROOT, path('node_modules/xmlseal'));
    for (const name of ['@types', '@xmldom', '@peculiar', 'xml-crypto'])
      symlinkSync(join(ROOT, 'node_modules', name), path('node_modules', name));
    mkdirSync(path('files'));
    write('files/order.xml', '<order id="7"><total>120</total></order>');
    xmlseal(['keygen', '--bits', '2048'], { cwd: path('files') });
    xmlseal(['sign', 'order.xml', '--key', 'key.pem', '--cert', 'cert.pem', '-o', 'signed.xml'], {
      cwd: path('files'),
    });
    const files = samples.map(({ name, code }) => write(`${name}.mts`, code));
    const flags = [
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--lib',
      'esnext,dom',
      '--types',
      'node',
      '--skipLibCheck',
    ];
    compiler = run(process.execPath, [require.resolve('typescript/bin/tsc'), ...flags, ...files], { cwd: folder });
  });

  test('compile', () => expect(compiler).toMatchObject({ stdout: '', status: 0 }));

  test.each(samples.filter(({ runs }) => runs))('$name runs', ({ name }) => {
    cpSync(path('files'), path(name), { recursive: true });
    expect(run(process.execPath, [path(`${name}.mjs`)], { cwd: path(name) })).toMatchObject({ stderr: '', status: 0 });
  });
});

test.each([
  ['demo.mjs', /signed\.xml: valid[^]*changed\.xml: NOT VALID[^]*1\. reformatted \(confirmed\)/],
  ['config-file.mjs', /^server: db\.example\.com\nafter an edit: ERR_DIGEST_MISMATCH\n$/],
])('the example %s runs', (name, output) => {
  expect(mustRun(process.execPath, [join(ROOT, 'examples', name)]).stdout).toMatch(output);
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const links = [
    ...read(page)
      .replace(/^```[^]*?^```/gm, '')
      .matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g),
  ];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(ROOT, target))) return true;
    const slug = (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .trim()
        .replaceAll(' ', '-');
    return (
      anchor &&
      !read(target)
        .match(/^#+ .*/gm)
        .map(slug)
        .includes(anchor)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test('the page on errors has every code, and no other', () => {
  const codes = (text) => [...new Set(text.match(/\bERR_[A-Z_]+/g))].sort();
  expect(codes(read('docs/errors.md'))).toEqual(codes(read('lib/errors.ts')));
});
