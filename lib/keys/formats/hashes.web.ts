// The hashes that protect key files, from @noble/hashes. WebCrypto derives keys faster, where it has the hash.

import { blake2b, blake2s } from '@noble/hashes/blake2.js';
import { hmac } from '@noble/hashes/hmac.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import type { CHash } from '@noble/hashes/utils.js';
import { NOBLE_HASHES } from '../../runtime/noble-hashes';
import type { HashFunction } from './hash-function';

const HASHES: Partial<Record<string, CHash>> = { ...NOBLE_HASHES, blake2b512: blake2b, blake2s256: blake2s };

/** By OpenSSL's name. Undefined if the runtime does not have it. */
export function findHashFunction(name: string): HashFunction | undefined {
  const hash = HASHES[name];
  if (!hash) return undefined;
  return {
    hash,
    hmac: (key, data) => hmac(hash, key, data),
    async pbkdf2(password, salt, iterations, length) {
      // A page that is not a secure context has no subtle.
      const subtle = globalThis.crypto?.subtle as SubtleCrypto | undefined;
      if (!subtle || !/^sha(1|256|384|512)$/.test(name))
        return pbkdf2(hash, password, salt, { c: iterations, dkLen: length });
      // HMAC pads its key with zeros, so one zero stands for the empty key that some platforms refuse.
      const secret = password.length > 0 ? new Uint8Array(password) : new Uint8Array(1);
      const key = await subtle.importKey('raw', secret, 'PBKDF2', false, ['deriveBits']);
      const algorithm = { name: 'PBKDF2', hash: `SHA-${name.slice(3)}`, salt: new Uint8Array(salt), iterations };
      return new Uint8Array(await subtle.deriveBits(algorithm, key, 8 * length));
    },
  };
}
