// npm run bench -- [PART…] [--workload NAME]… [--chart FILE]
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.mjs';
import { benchDecrypt } from './decrypt.mjs';
import { benchExplain } from './explain.mjs';
import { benchHostile } from './hostile.mjs';
import { benchCold, benchMemory, benchStartup, benchStream } from './process.mjs';
import { benchSaml } from './saml.mjs';
import { benchScaling } from './scaling.mjs';
import { benchSign } from './sign.mjs';
import { benchSoap } from './soap.mjs';
import { benchStall } from './stall.mjs';
import { hasXmlsec1 } from './support.mjs';
import { benchVerify } from './verify.mjs';

const options = { workload: { type: 'string', multiple: true }, chart: { type: 'string' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });

const PARTS = {
  async verify() {
    const races = await benchVerify(values.workload);
    if (values.chart) writeFileSync(values.chart, chartOf(races));
  },
  sign: benchSign,
  saml: benchSaml,
  soap: benchSoap,
  decrypt: benchDecrypt,
  startup: benchStartup,
  cold: benchCold,
  stall: benchStall,
  explain: benchExplain,
  memory: benchMemory,
  scaling: benchScaling,
  stream: benchStream,
  hostile: benchHostile,
};

// Streaming needs 2 GB of disk and the hostile shapes take minutes, so they run only when named.
const chosen =
  positionals.length > 0 ? positionals : Object.keys(PARTS).filter((name) => name !== 'stream' && name !== 'hostile');
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`Choose from ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}. RSA-2048, SHA-256, exclusive C14N.`);
if (!hasXmlsec1) console.log('xmlsec1 is missing, so xmlseal signs the documents.');
for (const name of chosen) await PARTS[name]();
