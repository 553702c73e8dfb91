// The parts of node-forge that old key files need: DES, RC2, and the key derivations of PKCS#12 and OpenSSL.
// Its bytes are strings.

import 'node-forge/lib/hmac';
import 'node-forge/lib/md.all';
import 'node-forge/lib/pbe';
import untyped from 'node-forge/lib/forge';

interface ForgeBuffer {
  getBytes(): string;
}

export interface Hash {
  readonly digestLength: number;
  start(): Hash;
  update(bytes: string): Hash;
  digest(): ForgeBuffer;
}

export interface Decipher {
  readonly output: ForgeBuffer;
  start(iv: string): void;
  update(input: ForgeBuffer): void;
  finish(): boolean;
}

interface Forge {
  readonly util: { createBuffer(bytes: string): ForgeBuffer };
  readonly md: { readonly algorithms: Partial<Record<string, { create(): Hash }>> };
  readonly hmac: {
    create(): { start(hash: Hash, key: string): void; update(bytes: string): void; digest(): ForgeBuffer };
  };
  readonly aes: { createDecryptionCipher(key: string): Decipher };
  readonly des: { createDecryptionCipher(key: string): Decipher };
  readonly rc2: { createDecryptionCipher(key: string, bits: number): Decipher };
  readonly pbe: {
    opensslDeriveBytes(password: string, salt: string, length: number): string;
    generatePkcs12Key(
      password: string | null,
      salt: ForgeBuffer,
      purpose: number,
      iterations: number,
      length: number,
      hash: Hash,
    ): ForgeBuffer;
  };
}

export const forge = untyped as Forge;
