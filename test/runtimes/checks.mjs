// Runs inside each runtime, against the installed package. It only reports what happened: runtimes.test.js judges.
import { canonicalize, createRemoteSigner, createSigner, explain, sign, verify, XmlSealError } from 'xmlseal';
import { decrypt, encrypt } from 'xmlseal/encryption';
import { addProvider, getProviders, removeProvider, Signature } from 'xmlseal/engine';
import {
  createServiceProvider,
  signSaml,
  signSamlRedirect,
  verifySamlRedirect,
  verifySamlResponse,
} from 'xmlseal/saml';
import { signSoap, verifySoap } from 'xmlseal/soap';
import { SignedObject } from 'xmlseal/signed-object';
import { signXades, verifyXades } from 'xmlseal/xades';
import input from './input.mjs';

const { document, keys, certificate } = input;

// Bytes travel as strings of one character each.
const bytesOf = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
const textOf = (bytes) => Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join('');

// jsdom has no TextEncoder and no crypto.subtle, and must not be given them, since that would hide xmlseal's own need.
const utf8Of = (text) => bytesOf(unescape(encodeURIComponent(text)));
const fromUtf8 = (bytes) => decodeURIComponent(escape(textOf(bytes)));
const subtle = crypto.subtle ?? process.getBuiltinModule('crypto').subtle;

/** A call's result, or the code of its refusal. Any other error comes out whole. */
async function outcome(call) {
  try {
    return await call();
  } catch (error) {
    return error instanceof XmlSealError ? error.code : `foreign: ${error} ${error?.stack}`;
  }
}

/** The outcome of `call` for each entry of `cases`, under the same names. */
async function each(cases, call) {
  const results = {};
  for (const [name, value] of Object.entries(cases)) results[name] = await outcome(() => call(value, name));
  return results;
}

const rsaSigner = () => createSigner(keys.rsa.privateKey, { certificate });
const signedDocument = async (options) => sign(document, { signer: await rsaSigner(), ...options });
const trusted = { keys: [certificate] };
const corpusFile = (path) => bytesOf(input.corpus.files[path]);

const CHECKS = {
  providers: () => getProviders().map(({ name }) => name),

  nodeGlobals: () => ['Buffer', 'process', 'require'].filter((name) => name in globalThis),

  corpusSignatures: () =>
    each(input.corpus.signatures, async ({ file, key, hmacKey, resources = {}, idAttributes, signature }) => {
      await verify(corpusFile(file), {
        ...(key ? { keys: [corpusFile(key)] } : { hmacKey: corpusFile(hmacKey) }),
        resolve: (uri) => (Object.hasOwn(resources, uri) ? corpusFile(resources[uri]) : undefined),
        ...{ idAttributes, signature, allowLegacy: true, allowPartial: true, allowDtd: true },
      });
      return 'valid';
    }),

  corpusC14n: () =>
    each(input.corpus.c14n, ({ file, method, comments, dtd }) =>
      textOf(canonicalize(corpusFile(file), { method, comments, allowDtd: dtd })),
    ),

  signed: () =>
    each(input.signing, async ({ kind, algorithm }) =>
      sign(document, { signer: await createSigner(keys[kind].privateKey, { algorithm }) }),
    ),

  verified: () =>
    each(input.signing, async ({ kind, signed, forged }) => {
      const options = { keys: [keys[kind].publicKey] };
      return [(await verify(signed, options)).content.text(), await outcome(() => verify(forged, options))];
    }),

  nonExtractable: () =>
    each(input.webAlgorithms, async (algorithm) => {
      const parameters = { modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1), ...algorithm };
      const { privateKey, publicKey } = await subtle.generateKey(parameters, false, ['sign', 'verify']);
      const signed = await sign(document, { signer: await createSigner(privateKey) });
      const { content } = await verify(signed, { keys: [publicKey] });
      return { signed, content: content.text(), spki: textOf(await subtle.exportKey('spki', publicKey)) };
    }),

  encryptedKeys: () =>
    each(input.encryptedKeys, async (key) =>
      sign(document, { signer: await createSigner(key, { passphrase: input.passphrase }) }),
    ),

  async trust() {
    const { signatures } = await verify(await signedDocument(), { trust: { ca: [certificate] } });
    return signatures[0].certificate.subject;
  },

  async dom() {
    const signed = await signedDocument({ references: [{ uri: '', transforms: input.transforms }] });
    const { content } = await verify(signed, { ...trusted, allowPartial: true });
    return (await content.document()).documentElement.textContent;
  },

  async explained() {
    const signed = await signedDocument();
    return (await explain(signed.replace('<item', '\n  <item'), trusted)).causes[0].cause;
  },

  async engine() {
    const signature = Signature.getInstance('SHA256withRSA');
    await signature.initSign(keys.rsa.privateKey);
    await signature.update(bytesOf('in two '));
    await signature.update(bytesOf('parts'));
    return textOf(await signature.sign());
  },

  async remote() {
    const signature = Signature.getInstance('SHA256withRSA');
    await signature.initSign(keys.rsa.privateKey);
    const signRemotely = async (data) => (await signature.update(data), signature.sign());
    const signer = await createRemoteSigner({ algorithm: 'rsa-sha256', certificate, sign: signRemotely });
    return sign(document, { signer });
  },

  async sharedRegistry() {
    const signed = await signedDocument();
    addProvider({ name: 'sceptic', supports: () => true, sign() {}, verify: async () => false }, 0);
    return outcome(() => verify(signed, trusted)).finally(() => removeProvider('sceptic'));
  },

  async saml() {
    const { response, request, expectations } = input.saml;
    const signer = await rsaSigner();
    const signed = await signSaml(response, { signer, target: 'both' });
    const options = { ...trusted, ...expectations, now: new Date(expectations.now) };
    const url = await signSamlRedirect(request, { signer, relayState: 'é' });
    const sp = await createServiceProvider({
      entityId: options.audience,
      acsUrl: options.recipient,
      identityProvider: {
        entityId: 'https://idp.example.com',
        loginUrl: 'https://idp.example.com',
        certificates: certificate,
      },
      decryptionKeys: signer,
      now: options.now,
    });
    const form = { SAMLResponse: btoa(await signSaml(response, { signer, encryptFor: certificate })) };
    const accept = async () => (await sp.accept(form, { requestId: '_request' })).nameId;
    const redirect = { ...trusted, ...input.saml.redirect, now: options.now };
    const large = await signSamlRedirect(request.replace('>ada<', `>${'a'.repeat(2 << 20)}<`), { signer });
    return {
      encrypted: [await accept(), await outcome(accept)],
      large: await outcome(() => verifySamlRedirect(large, redirect)),
      notDeflated: await outcome(() => verifySamlResponse('/'.repeat(64), options)),
      nameId: (await verifySamlResponse(btoa(textOf(utf8Of(signed))), options)).nameId,
      forged: await outcome(() => verifySamlResponse(signed.replace('ada@', 'eve@'), options)),
      relayState: (await verifySamlRedirect(url, redirect)).relayState,
    };
  },

  async soap() {
    const envelope = '<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body>tea</s:Body></s:Envelope>';
    const signed = await signSoap(envelope, { signer: await rsaSigner() });
    const { body } = await verifySoap(signed, trusted);
    return [body.text().includes('>tea<'), await outcome(() => verifySoap(signed.replace('>tea<', '>gin<'), trusted))];
  },

  async xades() {
    const signed = await signXades(document, { signer: await rsaSigner(), timeZone: 'Europe/Madrid' });
    const results = [await verifyXades(signed, trusted), await verifyXades(input.xades.levelT, input.xades.options)];
    return results.map(({ signatures }) => signatures[0].level);
  },

  encrypted: () =>
    each(input.encrypted, (_, kind) =>
      encrypt(document, { recipients: [keys[kind].publicKey], target: '/order/item' }),
    ),

  decrypted: () =>
    each(input.encrypted, async ({ xml, damaged }, kind) => {
      const options = { keys: [keys[kind].privateKey] };
      return [(await decrypt(xml, options)).text(), await outcome(() => decrypt(damaged, options))];
    }),

  async postQuantum() {
    const { publicKey, signed } = input.postQuantum;
    return (await verify(signed, { keys: [bytesOf(publicKey)] })).content.text();
  },

  async signedObject() {
    const stored = String(await SignedObject.sign({ role: 'réader' }, await rsaSigner()));
    const read = (xml) => outcome(() => SignedObject.parse(xml).getObject(trusted));
    return [await read(stored), await read(stored.replace('ader', 'ador'))];
  },

  charsets: () =>
    each(input.charsets, async (documents) =>
      Object.values(await each(documents, (xml) => fromUtf8(canonicalize(bytesOf(xml))))),
    ),

  signedBytes: () =>
    each(input.encodedDocuments, async ({ bytes, text }) => {
      const objects = [{ xml: `<note>${text}</note>` }];
      return textOf(await sign(bytesOf(bytes), { signer: await rsaSigner(), objects }));
    }),

  async resizable() {
    const bytes = utf8Of(await signedDocument());
    const view = new Uint8Array(new ArrayBuffer(bytes.length, { maxByteLength: 2 * bytes.length }));
    view.set(bytes);
    return (await verify(view, trusted)).content.text();
  },
};

export const report = async () => JSON.stringify(await each(CHECKS, (check) => check()));
