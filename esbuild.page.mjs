// Builds dist/page.html: one file that holds its script and style, and whose policy forbids every request.
import { build } from 'esbuild';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';

const hashOf = (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

async function bundle(entry) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    platform: 'browser',
    target: 'es2022',
    resolveExtensions: ['.web.ts', '.ts', '.js', '.json'],
    legalComments: 'none',
    logLevel: 'warning',
  });
  return outputFiles[0].text;
}

/** Call it after the web build, whose licence texts it takes: the page has no package that the web build lacks. */
export async function buildPage() {
  const [code, style] = await Promise.all(['lib/page/main.ts', 'lib/page/page.css'].map(bundle));
  // Within a script, an HTML parser takes "<!--" for the start of an escape. esbuild escapes only "</script".
  const script = code.replaceAll('<!--', '\\x3c!--');
  const licences = ['LICENSE', 'dist/web/THIRD-PARTY-LICENSES.txt'].map((path) => readFileSync(path, 'utf8'));
  const parts = {
    policy: `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; base-uri 'none'; form-action 'none'`,
    style: `<style>${style}</style>`,
    script: `<script>${script}</script>`,
    licences: licences.join('\n').replaceAll('&', '&amp;').replaceAll('<', '&lt;'),
  };
  const template = readFileSync('lib/page/page.html', 'utf8');
  writeFileSync(
    'dist/page.html',
    template.replace(/(?:<!-- )?\{\{(\w+)\}\}(?: -->)?/g, (_, name) => parts[name]),
  );
}
