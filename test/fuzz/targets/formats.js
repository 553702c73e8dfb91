import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey, sign } from 'node:crypto';
import { derToP1363, p1363ToDer, readingsOf } from '../../../lib/algorithms/p1363';
import { importHmacKey, importPublicKeys, importSigningKey } from '../../../lib/keys/import';
import { signSamlRedirect, verifySamlRedirect } from '../../../lib/profiles/saml';
import { parseUri } from '../../../lib/providers/pkcs11/uri';
import { logoutRequest, SLO, START } from '../../profiles/saml/support';
import { certificateFor } from '../../support/certificates';
import { keyPair } from '../../support/keys';
import { once, outcome, signer, textOf, trusted } from '../support';

/** Strict DER has one encoding of each value, so what converts must convert back. */
export const der = {
  seeds: () => ['P-256', 'P-521'].map((curve) => sign('sha256', Buffer.of(), keyPair(curve).privateKey)),
  async run(bytes) {
    for (const length of [1, 32, 66]) {
      const { value } = await outcome(() => derToP1363(bytes, length));
      if (value) assert.ok(bytes.equals(p1363ToDer(value, length)));
      for (const reading of readingsOf(bytes, length)) assert.equal(reading.length, 2 * length);
    }
    const { value } = await outcome(() => p1363ToDer(bytes));
    if (value) assert.ok(bytes.equals(derToP1363(value, bytes.length / 2)));
  },
};

async function keyFiles(kind) {
  const pem = keyPair(kind);
  const [privateKey, publicKey] = [createPrivateKey(pem.privateKey), createPublicKey(pem.publicKey)];
  const certificate = await certificateFor(pem.privateKey);
  const own = { rsa: 'pkcs1', 'P-256': 'sec1' }[kind] ?? 'pkcs8';
  return [
    ...[
      pem.privateKey + certificate,
      pem.publicKey.replaceAll('\n', '\\n'),
      privateKey.export({ type: own, format: 'der' }),
    ],
    ...[
      publicKey.export({ type: 'spki', format: 'der' }),
      Buffer.from(certificate.replace(/-----.*-----/g, ''), 'base64'),
    ],
    privateKey.export({ type: own, format: 'pem', cipher: 'aes-128-cbc', passphrase: 'p' }),
    ...(kind === 'dsa' ? [] : [privateKey, publicKey].map((key) => JSON.stringify(key.export({ format: 'jwk' })))),
  ];
}

export const keys = {
  seeds: async () => [
    ...(await Promise.all(['rsa', 'dsa', 'P-256', 'ed25519'].map(keyFiles))).flat(),
    '<RSAKeyValue><Modulus>wQ==</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>',
    '{"keys":[{"kty":"oct","k":"c2VjcmV0"}]}',
  ],
  words: ['-----BEGIN ', '-----END ', 'CERTIFICATE', 'PKCS7', 'X509 CRL', 'ENCRYPTED ', 'null', '"x5c":["', '[]', '{}'],
  async run(bytes) {
    await outcome(() => importPublicKeys(bytes));
    await outcome(() => importSigningKey(textOf(bytes), 'p'));
    await outcome(() => importHmacKey(bytes));
  },
};

export const pkcs11Uri = {
  seeds: () => [
    'pkcs11:token=a%20b;id=%01%02;type=private;slot-id=1?module-path=/a.so&pin-value=hidden',
    'pkcs11:object=é;library-version=2.6;serial=1?pin-source=file:a&module-name=b',
  ],
  words: ['pin-value=hidden', 'manufacturer=', 'model=', '%00', '%ff', '__proto__='],
  async run(bytes) {
    const { refusal } = await outcome(() => parseUri(textOf(bytes)));
    assert.ok(!refusal?.message.includes('hidden'));
  },
};

const options = { ...trusted, type: 'LogoutRequest', destination: SLO, now: START };
const genuineUrl = once(async () => signSamlRedirect(logoutRequest(), { signer: await signer(), relayState: 'a b/é' }));
const signedParts = ({ content, relayState }) => [content.text(), relayState];
const genuineParts = once(async () => signedParts(await verifySamlRedirect(await genuineUrl(), options)));

export const redirect = {
  seeds: async () => [await genuineUrl(), (await genuineUrl()).split('?')[1]],
  words: ['&RelayState=', '&SAMLResponse=', '&SAMLRequest=', '&SAMLEncoding=', '&SigAlg=', '&Signature=', '%52', '%2B'],
  async run(bytes) {
    const url = textOf(bytes);
    const { value } = await outcome(() => verifySamlRedirect(url, options));
    if (value) assert.deepEqual(signedParts(value), await genuineParts());
  },
};
