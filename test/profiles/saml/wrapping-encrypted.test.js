// Signature wrapping with encrypted assertions. A stranger has our public key, and may know a genuine plaintext.
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { signSaml, verifySamlResponse } from '../../../lib/profiles/saml';
import { ASSERTION, countAccepted, everywhere, forged, SIGNATURE, values, wrapped } from './rearranging';
import { encrypted, expecting, party, response } from './support';

const idp = party();
const stranger = party('P-256');
const sp = party('rsa', 'sp');
const ENCRYPTED = /<saml:EncryptedAssertion>.*<\/saml:EncryptedAssertion>/;
const ENCRYPTED_DATA = /<e:EncryptedData .*<\/e:EncryptedData>/;

describe.each([
  ['assertion', 'gcm'],
  ['assertion', 'cbc'],
  ['response', 'cbc'],
  ['both', 'gcm'],
])('with %s signed, under %s', (target, mode) => {
  const publicKey = createPublicKey(sp.publicKey);
  const decryptionKeys = createPrivateKey(sp.privateKey);
  const encrypt = (plaintext) => encrypted(plaintext, { publicKey }, { mode });
  const options = () => expecting(idp, { decryptionKeys, allowCbc: target === 'assertion' && mode === 'cbc' });
  const accepted = (documents) => countAccepted(documents, options(), signedValues);
  let genuine, original, signedValues, forgeries;

  beforeAll(async () => {
    const inner =
      target === 'response' ? response() : await signSaml(response(), { signer: idp.signer, target: 'assertion' });
    [original] = inner.match(ASSERTION);
    genuine = inner.replace(ASSERTION, encrypt);
    if (target !== 'assertion') genuine = await signSaml(genuine, { signer: idp.signer });
    signedValues = values(await verifySamlResponse(genuine, options()));
    const [signature] = (original + genuine).match(SIGNATURE);
    const selfSigned = await signSaml(response({ content: forged('_forged') }), {
      signer: stranger.signer,
      target: 'assertion',
    });
    forgeries = ['_forged', '_assertion']
      .map(forged)
      .flatMap((bare) => [bare, bare.replace('</saml:Issuer>', `$&${signature}`)])
      .concat(selfSigned.match(ASSERTION));
  });

  test('a forged or copied assertion, encrypted or not, is refused beside and inside the real one', async () => {
    const pieces = [...forgeries.map(encrypt), genuine.match(ENCRYPTED)[0], forgeries[0], original].flatMap(wrapped);
    expect(await accepted(pieces.flatMap((piece) => everywhere(genuine, piece)))).toBe(0);
  });

  test("a stranger's EncryptedData or EncryptedKey changes no value, wherever it is added", async () => {
    const [data] = encrypt(forgeries[0]).match(ENCRYPTED_DATA);
    const key = data
      .match(/<e:EncryptedKey>.*<\/e:EncryptedKey>/)[0]
      .replace('>', ` ${data.match(/xmlns:e="[^"]*"/)}>`);
    // KeyInfo is never signed, and neither is a Response with no signature.
    expect(await accepted([data, key].flatMap((piece) => everywhere(genuine, piece)))).toBeGreaterThan(0);
  });

  test('an encrypted forgery is refused in place of the real one, with or without the signature of the response', async () => {
    const hosts = [genuine, genuine.replace(SIGNATURE, '')];
    const replaced = hosts.flatMap((host) => forgeries.map((forgery) => host.replace(ENCRYPTED, encrypt(forgery))));
    expect(await accepted(replaced)).toBe(0);
  });

  test('an encrypted forgery is refused wherever the real one is hidden around it', async () => {
    const host = genuine.replace(ENCRYPTED, encrypt(forgeries[3]));
    const pieces = [original, genuine.match(ENCRYPTED)[0], genuine].flatMap(wrapped);
    expect(await accepted(pieces.flatMap((piece) => everywhere(host, piece)))).toBe(0);
  });

  if (target !== 'assertion') return;
  const withPlaintext = (plaintext) => genuine.replace(ENCRYPTED, encrypt(plaintext));

  test('a forgery is refused wherever the real one is hidden in its plaintext', async () => {
    const pieces = [original, original.replace(SIGNATURE, '')].flatMap((piece) =>
      wrapped(piece).filter((_, i) => i !== 1),
    );
    const plaintexts = pieces.flatMap((piece) => everywhere(forgeries[3], piece));
    expect(await accepted([...plaintexts, original + forgeries[0], forgeries[0] + original].map(withPlaintext))).toBe(
      0,
    );
  });

  test('the real plaintext is refused with a forgery added anywhere in it', async () => {
    const plaintexts = [forgeries[0], encrypt(forgeries[0])].flatMap((piece) => everywhere(original, piece));
    expect(await accepted(plaintexts.map(withPlaintext))).toBe(0);
  });

  test('the real plaintext, encrypted again or with a comment in its NameID, gives what was signed', async () => {
    expect(await accepted([original, original.replace('.test<', '<!---->.test<')].map(withPlaintext))).toBe(2);
  });
});
