import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyInfo, reference, template, WHOLE } from '../dsig/sign/templates';
import { testKey } from '../interop/test-keys.cjs';
import { ROOT } from '../support/needs';
import { scratchFolder, xmlseal } from '../support/run';
import { xmlsealScript } from './script';

const { folder, path, write } = scratchFolder();
const cli = (line) => xmlseal(line.split(' '), { cwd: folder });
const KEY = '--key key.pem --cert cert.pem';

beforeAll(() => {
  write('key.pem', testKey('rsa').privateKey);
  write('cert.pem', testKey('rsa').certificate);
  write('order.xml', '<order><total>10</total></order>');
  write(
    'template.xml',
    `<order>${template(WHOLE, { algorithm: 'rsa-sha1', after: keyInfo('<ds:X509Data/>') })}</order>`,
  );
  write('part.xml', `<order><total Id="t"/>${template(reference('#t'))}</order>`);
  cli(`sign template.xml ${KEY} --template -o sample.xml`);
  cli(`sign order.xml ${KEY} --form detached -o order.sig`);
});

test.each([
  [`sign template.xml ${KEY}`, 2, /is a template.*Pass --template/],
  [`sign part.xml ${KEY}`, 0, /warning: part.xml: .*is a template.*--template/],
  [`sign template.xml ${KEY} --template`, 0, /warning: this algorithm or key is weak/],
  [`sign template.xml ${KEY} --template --key-info leaf`, 2, /--key-info cannot be used with --template/],
  [`sign order.xml ${KEY} --like sample.xml`, 2, /SHA-1.*--allow-legacy/],
  [`sign order.xml ${KEY} --signature 0`, 2, /only with --template or --like/],
  [`sign order.xml ${KEY} --like order.sig --in-place`, 2, /is detached.*--form/],
  ['sign order.xml --print-template', 2, /needs --like/],
  ['verify template.xml --detached order.sig --key cert.pem', 1, /NOT VALID.*does not match its digest/],
  ['verify order.xml --detached sample.xml --key cert.pem --allow-legacy', 1, /not the file that was given/],
  ['verify order.xml template.xml --detached order.sig --key cert.pem', 2, /one file only/],
])('%s', (line, status, message) => {
  expect(cli(line)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

test('--like gives what --print-template and then --template give', () => {
  const direct = cli(`sign order.xml ${KEY} --like sample.xml --allow-legacy`);
  expect(cli('sign order.xml --like sample.xml --allow-legacy --print-template -o printed.xml').status).toBe(0);
  expect(cli(`sign printed.xml ${KEY} --template -o signed.xml`).status).toBe(0);
  expect(direct).toMatchObject({ stderr: '', stdout: readFileSync(path('signed.xml'), 'utf8') });
  expect(cli('verify signed.xml --key cert.pem --allow-legacy').status).toBe(0);
});

test("--like leaves out the sample's role with a warning, and --print-template keeps a place for it", () => {
  const role = (text) => `<SignerRole><ClaimedRoles><ClaimedRole>${text}</ClaimedRole></ClaimedRoles></SignerRole>`;
  const after = `<ds:Object><QualifyingProperties xmlns="http://uri.etsi.org/01903/v1.3.2#"><SignedProperties Id="p"><SignedSignatureProperties><SigningTime/>${role('Theirs')}</SignedSignatureProperties></SignedProperties></QualifyingProperties></ds:Object>`;
  write('role.xml', `<order>${template([WHOLE, reference('#p')], { after })}</order>`);
  expect(cli(`sign order.xml ${KEY} --like role.xml`)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('</SigningTime></SignedSignatureProperties>'),
    stderr: expect.stringMatching(/<SignerRole> on line 4 describes its own signer, and was left out/),
  });
  expect(cli('sign order.xml --like role.xml --print-template').stdout).toContain(role(''));
});

test('--print-template leaves empty what --like refuses, and names it', () => {
  const after = '<ds:Object Id="o"><place city="Theirs">Theirs</place></ds:Object><ds:Object>Theirs</ds:Object>';
  write('place.xml', `<order>${template([WHOLE, reference('#o')], { after })}</order>`);
  expect(cli(`sign order.xml ${KEY} --like place.xml -o never.xml`).stderr).toMatch(
    /<place> on line 4.*--print-template/,
  );
  expect(existsSync(path('never.xml'))).toBe(false);
  const { status, stdout, stderr } = cli('sign order.xml --like place.xml --print-template');
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(/<place> on line 4.*\n.*<ds:Object> on line 4 is not signed/),
  ]);
  expect(stdout).toContain('<ds:Object Id="o"><place></place></ds:Object></ds:Signature>');
});

test('--signature-element reaches sign, verify and unsign', () => {
  const named = '--signature-element {urn:e}Auth';
  cli(`sign order.xml ${KEY} ${named} -o auth.xml`);
  expect(cli(`verify auth.xml --key cert.pem ${named}`).status).toBe(0);
  expect(cli(`unsign auth.xml ${named}`).stdout).toBe('<order><total>10</total></order>');
});

describe('docs/recipes.md', () => {
  const page = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8');
  const recipes = [...page.matchAll(/^```xml\n([^`]*)```\n\n```sh\n(xmlseal sign (\S+)[^`]*)```/gm)];

  test.each(recipes.map(([, xml, script, file]) => ({ xml, script, file })))(
    'signs and verifies $file',
    ({ xml, script, file }) => {
      for (const name of ['payment.xml', 'data.xml']) write(name, '<data/>');
      write(file, xml);
      expect(xmlsealScript(script, folder)).toMatchObject({
        status: 0,
        stderr: '',
        stdout: expect.stringContaining(': valid ('),
      });
    },
  );
});
