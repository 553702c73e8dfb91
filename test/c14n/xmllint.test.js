import { canonicalize } from '../../lib';
import { awkwardDocument, damaged, seeded } from '../support/documents';
import { describeWith, xmllint } from '../support/needs';
import { mustRun, run, scratchFolder } from '../support/run';

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);

describeWith([xmllint], 'against xmllint', () => {
  const { folder, write } = scratchFolder();

  test.each(['c14n', 'c14n11', 'exc-c14n'])('%s of generated documents is the same', (method) => {
    const documents = seeds(1500).map((seed) => awkwardDocument(seed));
    const between = write('between.xml', '<BETWEEN/>');
    const files = documents.flatMap((xml, seed) => [write(`${seed}.xml`, xml), between]);
    const expected = mustRun('xmllint', [`--${method}`, ...files]).stdout.split('<BETWEEN></BETWEEN>');
    documents.forEach((xml, seed) => {
      const actual = Buffer.from(canonicalize(Buffer.from(xml), { method, comments: true })).toString();
      expect({ seed, canonical: actual }).toEqual({ seed, canonical: expected[seed] });
    });
  });

  test('the same damaged documents are refused', () => {
    const documents = seeds(6000).map((seed) => damaged(awkwardDocument(seed, { size: 4 }), seed));
    documents.forEach((xml, seed) => write(`d${seed}.xml`, xml));
    const { stderr } = run('xmllint', ['--noout', ...documents.map((_, seed) => `d${seed}.xml`)], { cwd: folder });
    // libxml2 carries on after a namespace error. Its complaint about a URI's syntax is not about well-formedness.
    const faults = [
      ...stderr.matchAll(
        /^d(\d+)\.xml:\d+: (?:parser|namespace) error : (?!xmlns\S*: '[^]{0,80}' is not a valid URI)/gm,
      ),
    ];
    const refused = new Set(faults.map(([, seed]) => Number(seed)));
    expect(refused.size).toBeGreaterThan(2000);
    documents.forEach((xml, seed) => {
      let code;
      try {
        canonicalize(Buffer.from(xml));
      } catch (error) {
        code = error.code;
      }
      // libxml2 stops at a NUL after the root, and takes "1." as a version. XML §2.2 and §2.8 allow neither.
      const isMalformed = refused.has(seed) || xml.includes('\0') || /^<\?xml version=.1\.['"]/.test(xml);
      expect({ xml, code }).toEqual({ xml, code: isMalformed ? expect.stringMatching(/^ERR_XML_/) : undefined });
    });
  });
});

describeWith([xmllint], 'against xmllint, hundreds of attributes and namespaces on an element', () => {
  test.each([0, 1, 2, 3, 4, 5])('are put in the same order, seed %i', (seed) => {
    const { below, pick, some } = seeded(seed);
    const letters = ['a', 'b', 'Z', '_', 'ÿ', 'Ā', '東', '\ufb01', '\u{10400}'];
    const names = (start) => [...new Set(seeds(200).map(() => `${start}${some(6, () => pick(letters))}`))];
    const prefixes = names('p');
    const declarations = prefixes.map((prefix) => ` xmlns:${prefix}="urn:${below(3) ? below(90) : below(1e6)}"`);
    const attributes = names('name').map((name) => ` ${pick(['', `${prefixes[0]}:`, `${pick(prefixes)}:`])}${name}=""`);
    const xml = `<a${attributes.join('')}${declarations.join('')}/>`;
    for (const method of ['c14n', 'exc-c14n']) {
      const expected = mustRun('xmllint', [`--${method}`, '-'], { input: xml }).stdout;
      expect(Buffer.from(canonicalize(xml, { method })).toString()).toBe(expected);
    }
  });
});
