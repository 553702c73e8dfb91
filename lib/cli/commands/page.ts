import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { invalidArgument } from '../../errors';
import { defineCommand } from '../command';
import { Exit } from '../exit';
import { readInput, writeOutput } from '../files';
import { print } from '../terminal';

export const command = defineCommand({
  usage: 'page [-o FILE]',
  about:
    'Prints the address of a page that does what inspect and explain do. Open it in a browser. It is one HTML file,\n' +
    'which needs no server and makes no request, so what you paste into it stays on your computer.',
  flags: { output: { value: 'FILE', short: 'o', help: 'Write a copy of the page here instead; - is standard output' } },
  examples: ['xmlseal page', 'xmlseal page -o xmlseal.html'],
  async run(values, operands) {
    if (operands.length > 0) throw invalidArgument('The page takes no file here. Open it, and drop the file on it.');
    const page = join(__dirname, 'page.html');
    if (values.output === undefined) await print(`${pathToFileURL(page).href}\n`);
    else await writeOutput(values.output, await readInput(page));
    return Exit.Done;
  },
});
