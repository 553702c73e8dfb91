// A back end of your own, written once for both XML and the engine. Run it with: node examples/custom-provider.mjs
import { createSign, generateKeyPairSync, sign as signBytes } from 'node:crypto';
import { createSigner, sign, verify } from 'xmlseal';
import { createProviderKey, Signature } from 'xmlseal/engine';

// A stand-in for a store that knows its keys by name and never hands them out.
const pair = generateKeyPairSync('ec', { namedCurve: 'P-384' });
const vault = new Map([['invoices', pair.privateKey]]);

/** @type {import('xmlseal/engine').Provider} */
const provider = {
  name: 'vault',
  supports: (algorithm, key) =>
    algorithm.keyType === 'ec' && algorithm.digest !== undefined && (key === undefined || vault.has(key.handle)),

  // This gives DER. The engine converts it, and checks it against the public key.
  sign: (algorithm, key, data) => signBytes(algorithm.digest.name, data, vault.get(key.handle)),

  // Never called, because supports accepts no public key. Those go to the registered providers.
  verify: () => false,

  // Optional: long messages in constant memory.
  begin(algorithm, key) {
    const state = createSign(algorithm.digest.name);
    return {
      update: (chunk) => void state.update(chunk),
      sign: () => state.sign(vault.get(key.handle)),
      verify: () => false,
    };
  },
};

const key = await createProviderKey(provider, { handle: 'invoices', publicKey: pair.publicKey });

const signed = await sign('<invoice total="120.00"/>', { signer: await createSigner(key) });
const { content } = await verify(signed, { keys: [pair.publicKey] });
console.log(`Verified: ${content.text()}`);

const signature = Signature.getInstance('SHA384withECDSA');
await signature.initSign(key);
signature.update(new Uint8Array(5_000_000));
console.log(`${signature.provider.name} signed 5 MB: ${(await signature.sign()).length} bytes of DER`);
