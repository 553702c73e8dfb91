import { verify } from '../../../lib';
import { signSaml, verifySamlResponse } from '../../../lib/profiles/saml';
import { describeWith, xmlsec1 } from '../../support/needs';
import { mustRun, scratchFolder } from '../../support/run';
import { schemas, schemaValidator } from './needs';
import {
  assertion,
  codeOf,
  entity,
  expecting,
  IDP,
  ISSUER,
  keyDescriptor,
  logoutRequest,
  logoutResponse,
  message,
  party,
  response,
  URN,
} from './support';

const idp = party();
const next = party('P-256');
const SIGNATURES = /<ds:Signature .*?<\/ds:Signature>/g;
const signed = (xml, target) => signSaml(xml, { signer: idp.signer, target });
const uris = (xml) => xml.match(/(?<=Reference URI=")[^"]*/g);

describe('signSaml', () => {
  test.each([
    ['assertion', ['#_assertion']],
    ['response', ['#_response']],
    ['both', ['#_response', '#_assertion']],
    [undefined, ['#_response', '#_assertion']],
  ])('target %s refers to %j and changes nothing else', async (target, expected) => {
    const xml = `<?xml version='1.0'?>\r\n<!-- c -->${response().replaceAll('><', '>\r\n <')}`;
    const result = await signed(xml, target);
    expect([uris(result), result.replace(SIGNATURES, '')]).toEqual([expected, xml]);
  });

  test('bytes give bytes in their encoding', async () => {
    const result = Buffer.from(await signed(Buffer.from(`\ufeff${response()}`, 'utf16le')));
    expect(result.toString('utf16le').replace(SIGNATURES, '')).toBe(`\ufeff${response()}`);
    expect((await verifySamlResponse(result, expecting(idp))).assertionId).toBe('_assertion');
  });

  test('every assertion of a response is signed', async () => {
    const xml = await signed(response({ content: assertion({ id: '_a' }) + assertion({ id: '_b' }) }));
    const { signatures } = await verify(xml, { keys: [idp.certificate] });
    expect(signatures.map(({ references }) => references[0].uri)).toEqual(['#_response', '#_a', '#_b']);
  });

  test('signing again replaces the earlier signatures', async () => {
    const again = await signSaml(await signed(response()), { signer: next.signer });
    expect(uris(again)).toHaveLength(2);
    expect((await verifySamlResponse(again, expecting(next, { requireSigned: 'both' }))).assertionId).toBe(
      '_assertion',
    );
  });

  test('prefixes in xsi:type values are listed, once and only if needed', async () => {
    const list = async (xml) => /PrefixList="([^"]*)"/.exec(await signed(xml, 'assertion'))?.[1];
    expect(await list(response())).toBe('xs');
    expect(await list(response().replace('"xs:string"', '"string" xmlns="urn:types"'))).toBe('#default xs');
    expect(await list(response().replaceAll('xs:string', 'saml:NameIDType'))).toBeUndefined();
  });

  test.each([
    ['<a/>', undefined, 'ERR_SAML_MALFORMED'],
    [response().replace(' ID="_assertion"', ''), 'assertion', 'ERR_SAML_MALFORMED'],
    [response({ id: '%5Fassertion' }), 'response', 'ERR_SAML_MALFORMED'],
    [response({ id: '_assertion' }), 'both', 'ERR_DUPLICATE_ID'],
    [response({ content: '' }), 'assertion', 'ERR_INVALID_ARGUMENT'],
    [response(), 'all', 'ERR_INVALID_ARGUMENT'],
    [logoutRequest(), 'response', 'ERR_INVALID_ARGUMENT'],
    [`<!DOCTYPE a>${response()}`, 'both', 'ERR_DTD_REFUSED'],
  ])('refuses case %#', async (xml, target, code) => {
    expect(await codeOf(signed(xml, target))).toBe(code);
  });

  test('needs a signer', async () => {
    expect(await codeOf(signSaml(response()))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('does not break the signature of a response', async () => {
    expect(await codeOf(signed(await signed(response(), 'response'), 'assertion'))).toBe('ERR_WOULD_BREAK_SIGNATURE');
  });
});

describeWith([...schemas, xmlsec1], 'signed SAML in other tools', () => {
  const { write } = scratchFolder();
  const validate = schemaValidator(write);
  const metadata = () => entity(IDP, keyDescriptor('signing', idp.certificate));

  test.each([
    ['Response', response],
    ['Response', () => response().replace(ISSUER, '')],
    ['Assertion', () => assertion().replace(' ', ` xmlns:saml="${URN}:assertion" `)],
    ['AuthnRequest', () => message('AuthnRequest', '<samlp:NameIDPolicy AllowCreate="true"/>')],
    ['AuthnRequest', () => message('AuthnRequest').replace(/>.*/, '/>')],
    ['LogoutRequest', logoutRequest],
    ['LogoutResponse', logoutResponse],
    ['ArtifactResolve', () => message('ArtifactResolve', '<samlp:Artifact>AAQA</samlp:Artifact>')],
    ['EntityDescriptor', metadata],
    ['EntitiesDescriptor', () => `<EntitiesDescriptor xmlns="${URN}:metadata">${metadata()}</EntitiesDescriptor>`],
  ])('a signed %s is valid against the schemas and verifies in xmlsec1', async (name, make) => {
    const xml = await signed(make());
    const path = validate(xml);
    const ids = [...new Set([name, 'Assertion'])].flatMap((element) => ['--id-attr:ID', element]);
    const key = ['--trusted-pem', write('certificate.pem', idp.certificate)];
    for (let n = 1; n <= uris(xml).length; n++) {
      const node = ['--node-xpath', `(//*[local-name()='Signature'])[${n}]`];
      expect(mustRun('xmlsec1', ['--verify', ...ids, ...key, ...node, path]).stderr).toMatch(/^OK/m);
    }
  });
});
