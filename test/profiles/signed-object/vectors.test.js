import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { canonicalize } from '../../../lib';
import { SignedObject } from '../../../lib/profiles/signed-object';
import { describeWith, ROOT, xmllint, xmlsec1 } from '../../support/needs';
import { mustRun } from '../../support/run';

const path = (name) => join(ROOT, 'vectors/signed-object', name);
const open = (name) => SignedObject.parse(readFileSync(path(`v1-${name}.xml`)));
const trusting = (name) => ({ keys: [readFileSync(path(`test-only-${name}.cert.pem`))] });
const now = new Date('2029-12-31T23:59:59Z');

describe('frozen version 1 envelopes', () => {
  test('JSON opens', async () => {
    expect(Object.entries(await open('json').getObject(trusting('rsa')))).toEqual([
      ['user', 'ada'],
      ['roles', ['admin']],
      ['ratio', 0.1],
      ['big', 1e21],
      ['zero', -0],
      ['active', true],
      ['manager', null],
      ['__proto__', { polluted: true }],
    ]);
  });

  test('strings open', async () => {
    const strings = ['', ' <a> & "b" ]]> \\ ~ ', '\0\t\n\r\x7f\x85\u2028\uffff', '\ud800 \udfff', 'é東😀'];
    expect(await open('strings').getObject(trusting('rsa'))).toEqual(strings);
  });

  test('bytes open', async () => {
    const bytes = await open('bytes').getObject({ ...trusting('p256'), contentType: 'application/x-example' });
    expect([...bytes]).toEqual(Array.from({ length: 256 }, (_, byte) => byte));
  });

  test('XML opens', async () => {
    const element = await open('xml').getObject(trusting('rsa'));
    expect(Buffer.from(await canonicalize(element, { method: 'c14n', comments: true })).toString()).toBe(
      '<order xmlns="urn:example" xmlns:unused="urn:unused" id="7"><!--note--><item>a&#xD;b</item><?keep this?></order>',
    );
  });

  test('a purpose and an expiry are read', async () => {
    expect(await open('purpose').verify({ ...trusting('rsa'), purpose: 'password-reset', now })).toMatchObject({
      purpose: 'password-reset',
      expires: new Date('2030-01-01T00:00:00Z'),
    });
  });

  test('a chain opens', async () => {
    const { value } = await open('nested').verifyChain([
      { ...trusting('p256'), purpose: 'forward' },
      { ...trusting('rsa'), purpose: 'password-reset', now },
    ]);
    expect(value).toBe('reset ada');
  });
});

describeWith([xmllint, xmlsec1], 'frozen envelopes in other tools', () => {
  test.each(readdirSync(path('.')).filter((name) => name.endsWith('.xml')))('%s is valid and verifies', (name) => {
    const schema = join(ROOT, 'schemas/signed-object.xsd');
    expect(mustRun('xmllint', ['--nonet', '--noout', '--schema', schema, path(name)]).stderr).toMatch(/validates/);
    const certificate = path(`test-only-${/bytes|nested/.test(name) ? 'p256' : 'rsa'}.cert.pem`);
    expect(mustRun('xmlsec1', ['--verify', '--trusted-pem', certificate, path(name)]).stderr).toMatch(/^OK/m);
  });
});
