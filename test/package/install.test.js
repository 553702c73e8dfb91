// The package as a user gets it: outside the checkout, with no optional peer and no compiler.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, file, git, ROOT } from '../support/needs';
import { mustRun, run, scratchFolder } from '../support/run';
import { installInto, MANIFEST, npm, pack, registry } from './project';

const ORDER = '<order><item>Tea</item></order>';
const SUBPATHS = Object.keys(MANIFEST.exports)
  .filter((subpath) => !subpath.endsWith('.json'))
  .map((subpath) => `xmlseal${subpath.slice(1)}`);
const tool = (name) => join(ROOT, 'node_modules/.bin', name);

/** A repository of the working tree as it is, with nothing built. Returns its URL. */
function repository(folder) {
  const listed = mustRun('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const name of listed.stdout.split('\0')) {
    if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(folder, name));
  }
  const identity = ['-c', 'user.name=xmlseal', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']]) {
    mustRun('git', [...identity, ...args], { cwd: folder });
  }
  return `git+file://${folder}`;
}

const checkout = { ...git, isPresent: () => git.isPresent() && existsSync(join(ROOT, '.git')) };

const PNPM = join(ROOT, 'test/runtimes/node_modules/.bin/pnpm');
const pnpm = file('pnpm', PNPM, 'npm ci --prefix test/runtimes');

function worksWhenInstalled(project) {
  const xmlseal = (...args) => run(join(project, 'node_modules/.bin/xmlseal'), args, { cwd: project });
  function evaluate(type, code) {
    const script = `(async () => { ${code} })().then((value) => console.log(JSON.stringify(value)))`;
    return JSON.parse(mustRun(process.execPath, [`--input-type=${type}`, '-e', script], { cwd: project }).stdout);
  }

  beforeAll(() => {
    writeFileSync(join(project, 'order.xml'), ORDER);
    expect(xmlseal('keygen', '--type', 'ec').status).toBe(0);
    expect(xmlseal('sign', 'order.xml', '--key', 'key.pem', '--cert', 'cert.pem', '-o', 'signed.xml').status).toBe(0);
  });

  test('brings no optional peer and no native code', () => {
    const files = readdirSync(join(project, 'node_modules'), { recursive: true });
    expect(Object.keys(MANIFEST.peerDependencies).filter((name) => files.includes(name))).toEqual([]);
    expect(files.filter((name) => /(\.node|binding\.gyp)$/.test(name))).toEqual([]);
  });

  test('the command verifies what it signed, and refuses a changed copy', () => {
    const signed = readFileSync(join(project, 'signed.xml'), 'utf8');
    writeFileSync(join(project, 'changed.xml'), signed.replace('Tea', 'Gin'));
    expect(xmlseal('verify', 'signed.xml', '--key', 'cert.pem', '-o', '-')).toMatchObject({ status: 0, stdout: ORDER });
    expect(xmlseal('verify', 'changed.xml', '--key', 'cert.pem').status).toBe(1);
    expect(xmlseal('explain', 'changed.xml', '--key', 'cert.pem').stdout).toMatch(/changed/);
  });

  test.each([
    ['import', 'module', 'await import'],
    ['require', 'commonjs', 'require'],
  ])('the library signs and verifies by %s', (_, type, load) => {
    const code = `
      const { readFileSync } = ${load}('node:fs');
      const { createSigner, sign, verify } = ${load}('xmlseal');
      const { verifyFile } = ${load}('xmlseal/file');
      const keys = [readFileSync('cert.pem')];
      const signed = await sign(readFileSync('order.xml'), { signer: await createSigner(readFileSync('key.pem')) });
      const { content } = await verify(signed, { keys });
      const { signatures } = await verifyFile('signed.xml', { keys });
      return [content.text(), (await content.document()).documentElement.tagName, signatures[0].algorithm];`;
    expect(evaluate(type, code)).toEqual([ORDER, 'order', 'ecdsa-sha256']);
  });

  test.each(SUBPATHS)('%s gives the very same exports by import and by require', (subpath) => {
    const code = `
      const [required, imported] = [require('${subpath}'), await import('${subpath}')];
      return Object.keys(required).map((name) => required[name] !== undefined && required[name] === imported[name]);`;
    expect([...new Set(evaluate('commonjs', code))]).toEqual([true]);
  });

  test('PKCS#11 gives the line that installs its peer', () => {
    // Any file will do for a module, since there is nothing to load it with.
    const module = join(project, 'order.xml');
    const call = `require('xmlseal/pkcs11').listTokens(${JSON.stringify({ modulePath: module })})`;
    const [code, message] = evaluate('commonjs', `return ${call}.catch(({ code, message }) => [code, message]);`);
    expect([code, message]).toEqual(['ERR_DEPENDENCY_MISSING', expect.stringContaining('npm install graphene-pk11')]);
    const { status, stderr } = xmlseal('sign', 'order.xml', '--key', `pkcs11:object=a?module-path=${module}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining('npm install graphene-pk11')]);
  });

  test('the web build comes with the licences of what it bundles', () => {
    const text = readFileSync(join(project, 'node_modules/xmlseal/dist/web/THIRD-PARTY-LICENSES.txt'), 'utf8');
    for (const name of ['@noble/hashes', '@xmldom/xmldom', 'asn1js', 'node-forge'])
      expect(text).toContain(`\n${name} `);
  });
}

describeWith([registry], 'installed from npm pack', () => {
  const scratch = scratchFolder();
  const project = scratch.path('project');
  let tarball;
  beforeAll(() => installInto(project, (tarball = pack(scratch.folder))));

  worksWhenInstalled(project);

  test('has all that its README and manual link to', () => {
    const root = join(project, 'node_modules/xmlseal');
    const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)];
    const dead = pages
      .filter((page) => page.endsWith('.md'))
      .flatMap((page) => {
        const text = readFileSync(join(root, page), 'utf8').replace(/^```[^]*?^```/gm, '');
        const targets = Array.from(text.matchAll(/\]\((?!https:)([^)#]+)/g), ([, target]) => join(page, '..', target));
        return targets.filter((target) => !existsSync(join(root, target)));
      });
    expect(dead).toEqual([]);
  });

  test('publint finds nothing', () => {
    expect(run(tool('publint'), ['run', tarball, '--strict', '--level', 'warning'])).toMatchObject({ status: 0 });
  });

  test('arethetypeswrong finds nothing, in any module resolution', () => {
    const { status, stdout } = run(tool('attw'), [tarball, '--no-definitely-typed', '--no-color']);
    expect([status, stdout]).toEqual([0, expect.stringContaining('No problems found')]);
  });

  test.each([
    ['Node', SUBPATHS, { module: 'node16', lib: ['es2022'], types: ['node'] }],
    [
      'the web',
      SUBPATHS.filter((subpath) => MANIFEST.exports[subpath.replace('xmlseal', '.')].workerd),
      { module: 'preserve', lib: ['es2022', 'dom'], types: [] },
    ],
  ])('its declarations compile in a strict project for %s', (_, subpaths, options) => {
    const typeRoots = options.types.length > 0 ? [join(ROOT, 'node_modules/@types')] : [];
    const compilerOptions = { ...options, typeRoots, target: 'es2022', strict: true, noEmit: true };
    scratch.write('project/use.mts', subpaths.map((subpath, i) => `export * as s${i} from '${subpath}';`).join('\n'));
    scratch.write('project/tsconfig.json', JSON.stringify({ compilerOptions, files: ['use.mts'] }));
    expect(run(tool('tsc'), [], { cwd: project })).toMatchObject({ stdout: '', status: 0 });
  });
});

describeWith([registry, checkout], 'installed from a git URL', () => {
  const scratch = scratchFolder();
  const project = scratch.path('project');

  beforeAll(() => installInto(project, repository(scratch.path('repository'))), 900_000);

  worksWhenInstalled(project);
});

describeWith([registry, checkout, pnpm], 'the other ways to install from the repository', () => {
  const scratch = scratchFolder();
  let url;
  beforeAll(() => (url = repository(scratch.path('repository'))));
  const version = (command) => mustRun(scratch.path(command), ['--version']).stdout;

  test('npm install --global --install-links', () => {
    npm(['install', '--global', '--install-links', '--prefer-offline', `--prefix=${scratch.path('global')}`, url]);
    expect(version('global/bin/xmlseal')).toContain(MANIFEST.version);
  }, 900_000);

  test('pnpm add --allow-build', () => {
    mkdirSync(scratch.path('pnpm'));
    scratch.write('pnpm/package.json', '{ "private": true }');
    const pinned = `${url}#${mustRun('git', ['rev-parse', 'HEAD'], { cwd: scratch.path('repository') }).stdout.trim()}`;
    const args = ['add', `--allow-build=xmlseal@${pinned}`, `--store-dir=${scratch.path('store')}`, pinned];
    mustRun(PNPM, args, { cwd: scratch.path('pnpm') });
    expect(version('pnpm/node_modules/.bin/xmlseal')).toContain(MANIFEST.version);
  }, 900_000);

  test('npm pack in a clone gives a tarball that installs with no warning, and leaves the clone as it was', () => {
    const clone = scratch.path('repository');
    symlinkSync(join(ROOT, 'node_modules'), join(clone, 'node_modules'));
    const tarball = join(clone, npm(['pack', '--silent'], clone).stdout.trim());
    expect(mustRun('git', ['status', '--porcelain'], { cwd: clone }).stdout).toBe('');
    expect(installInto(scratch.path('project'), tarball).stderr).not.toMatch(/warn/);
    expect(version('project/node_modules/.bin/xmlseal')).toContain(MANIFEST.version);
  }, 900_000);
});

test('every dependency is one that the library loads', () => {
  const source = readdirSync(join(ROOT, 'lib'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(ROOT, 'lib', name), 'utf8'))
    .join('\n');
  const isLoaded = (name) => new RegExp(`(from |import\\(|require\\()'${name}['/]`).test(source);
  expect(Object.keys(MANIFEST.dependencies).filter((name) => !isLoaded(name))).toEqual([]);
});
