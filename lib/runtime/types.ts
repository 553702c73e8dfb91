// What platform.ts (Node) and platform.web.ts (everything else) both provide. The web build picks the .web.ts files.

/** The hash functions that a signature or digest method can name. */
export type HashName =
  | 'md5'
  | 'ripemd160'
  | 'sha1'
  | 'sha224'
  | 'sha256'
  | 'sha384'
  | 'sha512'
  | 'sha512-224'
  | 'sha512-256'
  | 'sha3-224'
  | 'sha3-256'
  | 'sha3-384'
  | 'sha3-512';

export type Awaitable<T> = T | Promise<T>;

/** Takes the next bytes of an output. They may be reused once it has resolved. */
export type Write = (bytes: Uint8Array) => Promise<void>;

/** A legacy character set. */
export interface Charset {
  /** Starts decoding. The function returned takes each chunk, and writes U+FFFD for bytes that the set lacks. */
  decoder(): (chunk: Uint8Array, last: boolean) => string;
  /** Characters that the set lacks come out as other characters. */
  encode(text: string): Uint8Array;
}
