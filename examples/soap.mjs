// Makes a signed call with the soap package, to a server on this machine that verifies it and signs its answer.
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import soap from 'soap';
import { createSigner } from 'xmlseal';
import { signSoap, verifySoap } from 'xmlseal/soap';

const WSDL = `<?xml version="1.0"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:shop="urn:example:shop" targetNamespace="urn:example:shop">
  <message name="Question"><part name="item" type="xs:string"/></message>
  <message name="Answer"><part name="price" type="xs:string"/></message>
  <portType name="Prices">
    <operation name="Quote"><input message="shop:Question"/><output message="shop:Answer"/></operation>
  </portType>
  <binding name="PricesBinding" type="shop:Prices">
    <soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="Quote">
      <soap:operation soapAction="Quote"/>
      <input><soap:body use="literal" namespace="urn:example:shop"/></input>
      <output><soap:body use="literal" namespace="urn:example:shop"/></output>
    </operation>
  </binding>
  <service name="Shop">
    <port name="Prices" binding="shop:PricesBinding"><soap:address location="http://127.0.0.1/"/></port>
  </service>
</definitions>`;

/** The soap package must read only what was signed, so it gets a new envelope around the verified Body. */
async function signedPartOf(message, keys) {
  const { body } = await verifySoap(message, { keys });
  return `<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">${body.text()}</soap:Envelope>`;
}

/** The soap package calls its security hook synchronously, so signing and verifying go in its HTTP client. */
class SigningClient extends soap.HttpClient {
  constructor(signer, keys) {
    super();
    Object.assign(this, { signer, keys });
  }

  request(url, xml, callback, headers, options) {
    const exchange = async () => {
      const body = await signSoap(xml, { signer: this.signer });
      const response = await fetch(url, { method: 'POST', headers, body, signal: options?.signal });
      const data = await signedPartOf(await response.arrayBuffer(), this.keys);
      return { status: response.status, headers: Object.fromEntries(response.headers), data };
    };
    return exchange().then((response) => callback(null, response, response.data), callback);
  }
}

// A real party has a certificate: createSigner(key, { certificate }) sends it along, and `keys` takes the other's.
const [customer, shop, stranger] = [1, 2, 3].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }));

const shopSigner = await createSigner(shop.privateKey);
const services = { Shop: { Prices: { Quote: ({ item }) => ({ price: `${item} costs 4.50` }) } } };
const service = await soap.createServerless({ path: '/', services, xml: WSDL });

async function answerTo(request) {
  try {
    const { statusCode, body } = await service.processRequest(await signedPartOf(request, [customer.publicKey]));
    return [statusCode, body];
  } catch {
    const fault = '<s:Fault><faultcode>s:Client</faultcode><faultstring>Not authenticated</faultstring></s:Fault>';
    return [
      500,
      `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${fault}</s:Body></s:Envelope>`,
    ];
  }
}

const server = createServer(async (request, response) => {
  const [status, answer] = await answerTo(await buffer(request));
  response.writeHead(status, { 'content-type': 'text/xml; charset=utf-8' });
  response.end(await signSoap(answer, { signer: shopSigner }));
});
await once(server.listen(0, '127.0.0.1'), 'listening');

async function quote(own, expected) {
  const httpClient = new SigningClient(await createSigner(own.privateKey), [expected.publicKey]);
  const endpoint = `http://127.0.0.1:${server.address().port}/`;
  const client = await soap.createClientAsync(WSDL, { httpClient, endpoint, disableCache: true });
  const [{ price }] = await client.QuoteAsync({ item: 'tea' });
  return price;
}

console.log('signed answer:', await quote(customer, shop));
console.log("a stranger's call:", await quote(stranger, shop).catch((error) => error.message));
console.log('an answer from the wrong server:', await quote(customer, stranger).catch((error) => error.code));
server.close();
