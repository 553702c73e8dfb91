// Compiles a peer, once for each version of its source. Suites that start at the same time may all call this.
const { execFile } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { join } = require('node:path');
const { promisify } = require('node:util');

const DOCS = join(__dirname, '../../../docs/interop.md');
const BIN = join(__dirname, 'bin');

/** A peer's files by name, with one for each class that the manual shows in its language. */
function sourcesOf(name, language, extension) {
  const folder = join(__dirname, name);
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  const blocks = fs.readFileSync(DOCS, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'));
  return [
    ...files.map((file) => [file.name, fs.readFileSync(join(folder, file.name), 'utf8')]),
    ...[...blocks].map(([, code]) => [`${/^public .*?class (\w+)/m.exec(code)[1]}.${extension}`, code]),
  ];
}

/** Builds in a folder of its own and renames the result into place, so nobody sees half a build. */
async function build(name, sources, program, args) {
  const target = join(
    BIN,
    `${name}-${createHash('sha256').update(JSON.stringify(sources)).digest('hex').slice(0, 16)}`,
  );
  if (fs.existsSync(target)) return target;
  fs.mkdirSync(BIN, { recursive: true });
  const cwd = fs.mkdtempSync(join(BIN, 'building-'));
  try {
    for (const [file, code] of sources) fs.writeFileSync(join(cwd, file), code);
    const env = { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' };
    await promisify(execFile)(program, args, { cwd, env });
    fs.renameSync(join(cwd, 'out'), target);
  } catch (error) {
    if (!fs.existsSync(target)) throw new Error(`${error.message}${error.stdout ?? ''}`, { cause: error });
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
  return target;
}

/** Each gives the command line that runs the peer. */
async function buildDotnet() {
  const args = ['build', '--disable-build-servers', '--verbosity', 'quiet', '--output', 'out'];
  return ['dotnet', join(await build('dotnet', sourcesOf('dotnet', 'csharp', 'cs'), 'dotnet', args), 'Peer.dll')];
}

async function buildJava() {
  const sources = sourcesOf('java', 'java', 'java');
  const args = ['-encoding', 'UTF-8', '-d', 'out', ...sources.map(([file]) => file)];
  return ['java', '-XX:TieredStopAtLevel=1', '-cp', await build('java', sources, 'javac', args), 'Peer'];
}

async function buildSantuario() {
  const request = sourcesOf('java', 'java', 'java').find(([file]) => file === 'Request.java');
  const sources = [request, ['Peer.java', fs.readFileSync(join(__dirname, 'santuario/Peer.java'), 'utf8')]];
  const jars = ['xmlsec', 'slf4j-api', 'slf4j-nop', 'commons-codec']
    .map((name) => `/usr/share/java/${name}.jar`)
    .join(':');
  const args = ['-encoding', 'UTF-8', '-cp', jars, '-d', 'out', ...sources.map(([file]) => file)];
  return [
    'java',
    '-XX:TieredStopAtLevel=1',
    '-cp',
    `${await build('santuario', sources, 'javac', args)}:${jars}`,
    'Peer',
  ];
}

module.exports = { build, buildDotnet, buildJava, buildSantuario };
