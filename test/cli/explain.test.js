import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020';
import { COMPACT, signedBy, xmllintOutput } from '../explain/support';
import { usePeer } from '../interop/peers/index.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { describeWith, ROOT, xmllint, xmlsec1 } from '../support/needs';
import { scratchFolder, xmlseal } from '../support/run';

const schema = JSON.parse(readFileSync(join(ROOT, 'schemas/explain.schema.json'), 'utf8'));
const validate = new Ajv({ strictRequired: false }).compile(schema);

describeWith([xmlsec1, xmllint], 'xmlseal explain', () => {
  const peer = usePeer('xmlsec1');
  const scratch = scratchFolder();
  const key = ['--key', scratch.write('cert.pem', testKey('rsa').certificate)];
  const otherKey = ['--key', scratch.write('other.pem', testKey('p256').certificate)];
  const explain = (input, flags = key, env = {}) =>
    xmlseal(['explain', '-', ...flags], {
      input,
      env: { COLUMNS: undefined, FORCE_COLOR: undefined, NO_COLOR: undefined, ...env },
    });
  let signed;
  beforeAll(async () => void (signed = await signedBy(peer, COMPACT)));

  test.each([
    ['a valid document', () => signed, key, 0, undefined],
    ['an indented one', () => xmllintOutput(['--format'], signed), key, 1, 'reformatted'],
    ['a changed one', () => signed.replace('milk', 'gold'), key, 1, 'content-changed'],
    ['another key', () => signed, otherKey, 1, 'wrong-key'],
    ['a refused algorithm', () => signed, [...key, '--algorithm', 'ed25519'], 1, 'policy'],
    ['no signature', () => COMPACT, key, 1, 'no-signature'],
    ['no key', () => signed, [], 2, 'no-key'],
    ['malformed XML', () => '<a>', key, 2, 'malformed'],
    ['a limit', () => signed, [...key, '--limit', 'maxDepth=1'], 2, 'policy'],
  ])('for %s, exits as verify does and writes JSON that fits the schema', (_, input, flags, exit, cause) => {
    const more = ['--json', '--canonical', '--original', scratch.write('original.xml', signed)];
    const { status, stdout } = explain(input(), [...flags, ...more]);
    const json = JSON.parse(stdout);
    expect([status, json.valid, json.causes[0]?.cause]).toEqual([exit, exit === 0, cause]);
    expect(validate(json) || validate.errors).toBe(true);
    expect(xmlseal(['verify', '-', ...flags], { input: input() }).status).toBe(exit);
  });

  test('gives the verdict, the cause and each signature', () => {
    const { stdout, stderr } = explain(xmllintOutput(['--format'], signed));
    expect(stdout).toMatch(/^standard input: not valid\n\n1\. reformatted \(confirmed\)\n/);
    expect(stdout).toMatch(
      /Algorithm +rsa-sha256\n[^]*SignedInfo +does not match\n[^]*Expected +\S{44}\n +Actual +\S{44}\n/,
    );
    expect(stderr).toBe('');
  });

  test('names the flag that lifts a refusal', async () => {
    expect(explain(await peer.sign(COMPACT, { digest: 'sha1' })).stdout).toContain('--allow-legacy');
  });

  test('points at the first difference, with white space made visible', () => {
    const flags = [...key, '--original', scratch.write('original.xml', signed)];
    const lines = explain(signed.replace('milk', 'mi\tlk'), flags).stdout.split('\n');
    const here = lines.findIndex((line) => line.startsWith('    Here'));
    expect(lines[here - 1]).toMatch(/Original .*<item>milk</);
    expect(lines[here].slice(lines[here + 1].indexOf('^'))).toMatch(/^\\tlk</);
  });

  test('states a plain edit as a fact, and says nothing of an unsigned KeyInfo', () => {
    const { stdout } = explain(signed.replace('milk', 'gold'));
    expect(stdout).toContain('\n1. content-changed\n   The content was changed after it was signed');
    expect(stdout).not.toMatch(/KeyInfo|confirmed|possible/);
  });

  test('fits the width of the terminal', () => {
    const flags = [...otherKey, '--original', scratch.write('original.xml', signed)];
    const lines = explain(signed.replace('milk', 'gold'), flags, { COLUMNS: '50' }).stdout.split('\n');
    expect(lines.filter((line) => line.length > 50)).toEqual([]);
    expect(lines.some((line) => line.startsWith('    Here'))).toBe(true);
  });

  test('names signatures by order and place, with the flag that chooses each', async () => {
    const first = await peer.sign('<a><b Id="b">1</b><c Id="c">2</c></a>', { uris: ['#b'], parent: 'b' });
    const both = String(await peer.sign(first, { uris: ['#c'], parent: 'c', signature: 1 })).replace('>2<', '>3<');
    const { stdout } = explain(both, [...key, '--allow-partial']);
    expect(stdout).toMatch(/1\. content-changed\n {3}Second signature, in <c>, line \d+:/);
    expect(stdout).toMatch(/\nSecond signature, in <c>, line \d+\n {2}To choose it +--signature 1\n/);
  });

  test('has colour only when that is wanted', () => {
    expect(explain(signed).stdout).not.toContain('\x1b');
    expect(explain(signed, key, { FORCE_COLOR: '1' }).stdout).toContain('\x1b[32mvalid');
    expect(explain(signed, key, { FORCE_COLOR: '1', NO_COLOR: '1' }).stdout).not.toContain('\x1b');
  });

  test.each([[[]], [['--json']]])("lets none of a document's control characters reach the terminal: %j", (json) => {
    const controls = '&#x9b;2J&#x202e;&#13;';
    const damaged = signed
      .replace('milk', controls)
      .replace('c14n#"/></ds:Transforms>', `${controls}"/></ds:Transforms>`);
    const flags = [...key, ...json, '--canonical', '--original', scratch.write('original.xml', signed)];
    for (const input of [damaged, signed.replace('milk', controls), signed.replace('URI=""', `URI="${controls}"`)]) {
      const { stdout } = explain(input, flags);
      expect(stdout).toContain('2J');
      expect(stdout).not.toMatch(/[\x9b\u202e\r]/);
    }
  });

  test.each([[[]], [['missing.xml']], [['-', '--nonsense']]])('exits 2 for the arguments %j', (args) => {
    expect(xmlseal(['explain', ...args, ...key], { input: '' })).toMatchObject({ status: 2, stdout: '' });
  });
});
