import { constants, createHmac, type KeyObject, sign, type SignKeyObjectInput, verify } from 'node:crypto';
import { types } from 'node:util';
import type { SignatureAlgorithm } from '../algorithms/signatures';
import type { Key } from '../keys/key';
import type { Provider } from './provider';

function keyOptions({ pss }: SignatureAlgorithm, { handle }: Key): SignKeyObjectInput {
  const key = handle as KeyObject;
  if (pss) return { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: pss.saltLength };
  return { key, dsaEncoding: 'ieee-p1363' };
}

/** node:crypto. It signs on the thread pool, and verifies in place because that is quicker than handing over. */
export const nodeProvider: Provider = {
  name: 'node',
  inProcess: true,

  // node:crypto has no EdDSA variants, and its MGF1 always takes the message's hash.
  supports: ({ eddsa, pss, digest, keyType }, key) =>
    (!key || types.isKeyObject(key.handle)) &&
    (digest !== undefined || keyType.startsWith('ed')) &&
    !eddsa &&
    (!pss || pss.mgfDigest === digest),

  async sign(algorithm, key, data) {
    const hash = algorithm.digest?.name;
    if (hash && key.type === 'hmac')
      return createHmac(hash, key.handle as KeyObject)
        .update(data)
        .digest();
    return new Promise<Uint8Array>((resolve, reject) => {
      sign(hash, data, keyOptions(algorithm, key), (error, signature) => (error ? reject(error) : resolve(signature)));
    });
  },

  verify(algorithm, key, data, signature) {
    try {
      return verify(algorithm.digest?.name, data, keyOptions(algorithm, key), signature);
    } catch {
      // OpenSSL throws when a key's own restrictions or size rule the algorithm out.
      return false;
    }
  },
};
