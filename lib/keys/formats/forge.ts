// The parts of node-forge that old key files need: DES, RC2, and the key derivations of PKCS#12 and OpenSSL.
// Its bytes are strings.

import { reasonOf, XmlSealError } from '../../errors';

interface ForgeBuffer {
  getBytes(): string;
}

export interface Hash {
  readonly digestLength: number;
  readonly blockLength: number;
  start(): void;
  update(bytes: string): void;
  digest(): ForgeBuffer;
}

export interface Decipher {
  readonly output: ForgeBuffer;
  start(iv: string): void;
  update(input: ForgeBuffer): void;
  finish(): boolean;
}

interface Forge {
  readonly util: { isNodejs: unknown; createBuffer(bytes: string): ForgeBuffer };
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

/* eslint-disable @typescript-eslint/no-require-imports -- a statement must run between the modules */
function load(): Forge {
  const parts = require('node-forge/lib/forge') as Forge;
  require('node-forge/lib/util');
  // pbe needs the module for big numbers, though not for these parts. Outside Node, that module reads `navigator` as
  // it loads, and some edge runtimes have none.
  const { isNodejs } = parts.util;
  parts.util.isNodejs = true;
  try {
    require('node-forge/lib/jsbn');
  } finally {
    parts.util.isNodejs = isNodejs;
  }
  require('node-forge/lib/md5');
  require('node-forge/lib/pbe');
  return parts;
}
/* eslint-enable @typescript-eslint/no-require-imports */

let loaded: Forge | XmlSealError | undefined;

/** A failure to load is the runtime's, and must not be taken for a damaged file. */
export function forge(): Forge {
  try {
    loaded ??= load();
  } catch (cause) {
    const message = `This key file needs node-forge, which did not load here (${reasonOf(cause)}). Give the key as unencrypted PEM.`;
    loaded = new XmlSealError('ERR_DEPENDENCY_MISSING', message, { cause });
  }
  if (loaded instanceof XmlSealError) throw loaded;
  return loaded;
}
