// Compares the built declarations with the reports in api/, one for each subpath. `npm run api` rewrites the reports.
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const root = resolve(import.meta.dirname, '../..');
const packageJsonFullPath = join(root, 'package.json');
const reportFolder = join(import.meta.dirname, 'api');
const reportTempFolder = mkdtempSync(join(tmpdir(), 'xmlseal-api-'));
const localBuild = process.argv.includes('--update');

const entries = Object.entries(JSON.parse(readFileSync(packageJsonFullPath, 'utf8')).exports)
  .filter(([, targets]) => targets.default)
  .map(([subpath, targets]) => ({
    name: subpath.slice(2) || 'xmlseal',
    file: join(root, targets.default.replace(/js$/, 'd.ts')),
  }));

const compilerOptions = { lib: ['esnext', 'dom'], types: ['node'], module: 'node16', strict: true, skipLibCheck: true };

const configs = entries.map(({ name, file }) =>
  ExtractorConfig.prepare({
    packageJsonFullPath,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: file,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: entries.map((entry) => entry.file) } },
      // A type that an export mentions is part of the API too, exported or not.
      apiReport: { enabled: true, reportFileName: name, reportFolder, reportTempFolder, includeForgottenExports: true },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  }),
);

mkdirSync(reportFolder, { recursive: true });
const compilerState = CompilerState.create(configs[0]);
const messageCallback = (message) => void (message.handled = ['info', 'verbose', 'none'].includes(message.logLevel));
const options = { compilerState, localBuild, messageCallback, printApiReportDiff: !localBuild };
const results = configs.map((config) => Extractor.invoke(config, options));
rmSync(reportTempFolder, { recursive: true });

if (!results.every(({ succeeded }) => succeeded)) {
  console.error('The public API differs from test/package/api. If that is meant and breaks nobody, run: npm run api');
  process.exitCode = 1;
}
