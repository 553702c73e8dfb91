// Bundles the command into one file, which starts faster than many.
import { build } from 'esbuild';

export function buildCommand() {
  return build({
    entryPoints: ['lib/cli/main.ts'],
    outfile: 'dist/cli.js',
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20.19',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    banner: { js: '#!/usr/bin/env node' },
    logLevel: 'warning',
  });
}
