// Plays both sides of a SAML login: the identity provider signs a response, and the service provider verifies it.
import { generateKeyPairSync } from 'node:crypto';
import { createSigner } from 'xmlseal';
import { signSaml, verifySamlResponse } from 'xmlseal/saml';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const now = new Date().toISOString();
const soon = new Date(Date.now() + 5 * 60_000).toISOString();

const response = `<p:Response xmlns:p="urn:oasis:names:tc:SAML:2.0:protocol" xmlns="urn:oasis:names:tc:SAML:2.0:assertion"
    ID="_r1" Version="2.0" IssueInstant="${now}" Destination="https://sp.example.com/acs" InResponseTo="_q1">
  <Issuer>https://idp.example.com</Issuer>
  <p:Status><p:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></p:Status>
  <Assertion ID="_a1" Version="2.0" IssueInstant="${now}">
    <Issuer>https://idp.example.com</Issuer>
    <Subject>
      <NameID>ada@example.com</NameID>
      <SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">
        <SubjectConfirmationData Recipient="https://sp.example.com/acs" InResponseTo="_q1" NotOnOrAfter="${soon}"/>
      </SubjectConfirmation>
    </Subject>
    <Conditions><AudienceRestriction><Audience>https://sp.example.com</Audience></AudienceRestriction></Conditions>
    <AuthnStatement AuthnInstant="${now}">
      <AuthnContext><AuthnContextClassRef>urn:oasis:names:tc:SAML:2.0:ac:classes:Password</AuthnContextClassRef></AuthnContext>
    </AuthnStatement>
    <AttributeStatement><Attribute Name="role"><AttributeValue>editor</AttributeValue></Attribute></AttributeStatement>
  </Assertion>
</p:Response>`;

const signed = await signSaml(response, { signer: await createSigner(privateKey), target: 'both' });

// A real service keeps these in a store that its servers share, each until `expires`.
const seen = new Set();
function isReplay({ id }) {
  if (seen.has(id)) return true;
  seen.add(id);
  return false;
}

const options = {
  keys: [publicKey],
  issuer: 'https://idp.example.com',
  audience: 'https://sp.example.com',
  recipient: 'https://sp.example.com/acs',
  inResponseTo: '_q1',
  isReplay,
};

const { nameId, attributes } = await verifySamlResponse(Buffer.from(signed).toString('base64'), options);
console.log(nameId, attributes.role);

await verifySamlResponse(signed, options).catch((error) => console.log(error.code));
await verifySamlResponse(signed.replace('editor', 'admin'), options).catch((error) => console.log(error.code));
