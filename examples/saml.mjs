// A whole SAML login and logout in one process: npm run demo:saml
// The identity provider is played by a few lines below. For a web application, see saml/express-app.mjs.
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { createSigner } from 'xmlseal';
import { createServiceProvider, signSaml, signSamlRedirect, verifySamlRedirect } from 'xmlseal/saml';

const [idpKeys, spKeys] = [1, 2].map(() => generateKeyPairSync('rsa', { modulusLength: 2048 }));
const [IDP, SP] = ['https://idp.example.com', 'https://sp.example.com'];

const sp = await createServiceProvider({
  entityId: SP,
  acsUrl: `${SP}/acs`,
  logoutUrl: `${SP}/slo`,
  identityProvider: { entityId: IDP, loginUrl: `${IDP}/sso`, logoutUrl: `${IDP}/slo`, certificates: idpKeys.publicKey },
  signer: await createSigner(spKeys.privateKey),
  decryptionKeys: spKeys.privateKey,
});

const { url, id } = await sp.login({ relayState: '/inbox' });
console.log(`1. The browser is sent to ${url.slice(0, 60)}…`);

const form = await identityProviderLogsIn(url);
console.log(
  `2. It comes back with a signed response, whose assertion is encrypted: ${form.SAMLResponse.slice(0, 24)}…`,
);

const refusal = (call) => call.catch((error) => error.code);
console.log(`3. From another browser, that is refused: ${await refusal(sp.accept(form, { requestId: '_other' }))}`);

const login = await sp.accept(form, { requestId: id });
console.log(
  `4. From this one, ${login.nameId} is logged in as ${login.attributes.role}, and goes to ${login.relayState}`,
);
console.log(`5. A second time, it is refused: ${await refusal(sp.accept(form, { requestId: id }))}`);

const logout = await sp.logout(login);
const { status } = await sp.acceptLogout(await identityProviderLogsOut(logout.url), { requestId: logout.id });
console.log(`6. The logout ends with ${status.code}`);

function header() {
  return `ID="_${randomUUID()}" Version="2.0" IssueInstant="${new Date().toISOString()}"`;
}

/** A response of the identity provider's. Only the request's ID comes from outside, and it is checked. */
function response(type, request, destination, content = '') {
  if (!/^[\w-]+$/.test(request.id)) throw new Error('The ID of the request is not plain.');
  return `<p:${type} xmlns:p="urn:oasis:names:tc:SAML:2.0:protocol" xmlns="urn:oasis:names:tc:SAML:2.0:assertion"
      ${header()} Destination="${destination}" InResponseTo="${request.id}">
    <Issuer>${IDP}</Issuer>
    <p:Status><p:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></p:Status>${content}
  </p:${type}>`;
}

async function identityProviderLogsIn(url) {
  const keys = [spKeys.publicKey];
  const request = await verifySamlRedirect(url, { keys, type: 'AuthnRequest', destination: `${IDP}/sso` });
  const soon = new Date(Date.now() + 5 * 60_000).toISOString();
  const assertion = `<Assertion ${header()}>
    <Issuer>${IDP}</Issuer>
    <Subject>
      <NameID>ada@example.com</NameID>
      <SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">
        <SubjectConfirmationData Recipient="${SP}/acs" InResponseTo="${request.id}" NotOnOrAfter="${soon}"/>
      </SubjectConfirmation>
    </Subject>
    <Conditions><AudienceRestriction><Audience>${SP}</Audience></AudienceRestriction></Conditions>
    <AttributeStatement><Attribute Name="role"><AttributeValue>editor</AttributeValue></Attribute></AttributeStatement>
  </Assertion>`;
  const options = { signer: await createSigner(idpKeys.privateKey), encryptFor: spKeys.publicKey };
  const signed = await signSaml(response('Response', request, `${SP}/acs`, assertion), options);
  return { SAMLResponse: Buffer.from(signed).toString('base64'), RelayState: request.relayState };
}

async function identityProviderLogsOut(url) {
  const keys = [spKeys.publicKey];
  const request = await verifySamlRedirect(url, { keys, type: 'LogoutRequest', destination: `${IDP}/slo` });
  const signer = await createSigner(idpKeys.privateKey);
  return signSamlRedirect(response('LogoutResponse', request, `${SP}/slo`), { signer });
}
