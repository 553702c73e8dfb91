// Signs with a key in a key management service. Run it with: node examples/kms-signer.mjs
import { generateKeyPairSync } from 'node:crypto';
import { createRemoteSigner, sign, verify } from 'xmlseal';
import { Signature } from 'xmlseal/engine';

// A stand-in, so that the example runs without an account. Like most services it signs a digest and answers in DER.
// Put your service's client in its place.
const pair = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const kms = {
  getPublicKey: async () => pair.publicKey.export({ type: 'spki', format: 'der' }),
  async signDigest({ digest }, { signal }) {
    const signature = Signature.getInstance('NONEwithECDSA');
    await signature.initSign(pair.privateKey, { signal });
    signature.update(digest);
    return { signature: await signature.sign() };
  },
};

const keyId = 'invoices';
const publicKey = await kms.getPublicKey({ keyId });

const signer = await createRemoteSigner({
  algorithm: 'ecdsa-sha256',
  publicKey, // or certificate, which also goes into KeyInfo
  input: 'digest',
  format: 'der',
  sign: async (digest, { signal }) => (await kms.signDigest({ keyId, digest }, { signal })).signature,
});

const signed = await sign('<invoice total="120.00"/>', { signer, signal: AbortSignal.timeout(30_000) });
const { content } = await verify(signed, { keys: [publicKey] });
console.log(`Verified: ${content.text()}`);
