import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { excerpt, invalidArgument } from '../errors';
import { type Command, helpOf, parseFlags } from './command';
import { Exit } from './exit';
import { describeError, print, printError } from './terminal';

/** Each is loaded only when it is run. */
const COMMANDS: Record<string, { summary: string; load(): Promise<{ command: Command }> }> = {
  sign: { summary: 'Sign files', load: () => import('./commands/sign') },
  verify: { summary: 'Verify files, and write out what was signed', load: () => import('./commands/verify') },
  explain: { summary: 'Show what is signed, and find why a signature fails', load: () => import('./commands/explain') },
  inspect: {
    summary: 'Show what a document claims, with no key and no verdict',
    load: () => import('./commands/inspect'),
  },
  page: {
    summary: 'Say where the page is that does both in a browser, offline',
    load: () => import('./commands/page'),
  },
  encrypt: { summary: 'Encrypt a document, or parts of it', load: () => import('./commands/encrypt') },
  decrypt: { summary: 'Decrypt a document', load: () => import('./commands/decrypt') },
  c14n: { summary: 'Write the canonical form of a document', load: () => import('./commands/c14n') },
  keygen: { summary: 'Make a key and a self-signed certificate', load: () => import('./commands/keygen') },
  unsign: { summary: 'Remove signatures', load: () => import('./commands/unsign') },
  token: {
    summary: 'List the keys, certificates and algorithms of PKCS#11 tokens',
    load: () => import('./commands/token'),
  },
};

const overview = (): string => `Usage: xmlseal COMMAND [OPTIONS]

Signs, verifies, encrypts and decrypts XML (XML Signature and XML Encryption).

Commands:
${Object.entries(COMMANDS)
  .map(([name, { summary }]) => `  ${name.padEnd(8)} ${summary}\n`)
  .join('')}
To start:
  xmlseal keygen
  xmlseal sign order.xml --key key.pem --cert cert.pem -o signed.xml
  xmlseal verify signed.xml --key cert.pem

"xmlseal COMMAND --help" gives a command's options, and "xmlseal --version" the version.
Exit 0: done, or valid. Exit 1: not valid. Exit 2: bad usage or input, a limit, or a key or token failure.
`;

function version(): string {
  return (JSON.parse(readFileSync(join(__dirname, '../package.json'), 'utf8')) as { version: string }).version;
}

async function main([name, ...args]: string[]): Promise<Exit> {
  if (name === undefined) {
    process.stderr.write(overview());
    return Exit.Failed;
  }
  if (name === 'help' && args.length > 0) return main([args[0], '--help']);
  if (['help', '--help', '-h'].includes(name)) return show(overview());
  if (['--version', '-V'].includes(name)) return show(`${version()}\n`);
  if (!Object.hasOwn(COMMANDS, name)) {
    throw invalidArgument(`There is no command "${excerpt(name)}". Choose from ${Object.keys(COMMANDS).join(', ')}.`);
  }
  const { command } = await COMMANDS[name].load();
  const parsed = parseFlags(command.flags, args);
  return parsed ? command.run(parsed.values, parsed.operands) : show(helpOf(command));
}

async function show(text: string): Promise<Exit> {
  await print(text);
  return Exit.Done;
}

// Until a command has finished, no way out of the process may look like success.
process.exitCode = Exit.Failed;
main(process.argv.slice(2)).then(
  (exit) => (process.exitCode = exit),
  (error) => printError(`xmlseal: ${describeError(error)}`),
);
