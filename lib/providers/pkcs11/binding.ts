// The part of graphene-pk11 that is used. It is an optional peer, so its types are described here and not imported.
// Calls go to its `lib`, the plain PKCS#11 functions: its wrappers cap signatures at 1,024 bytes, hide return codes,
// and let a buffer be collected while a thread reads it.

import { endianness } from 'node:os';
import { excerpt, reasonOf, XmlSealError } from '../../errors';
import { toBigInt } from '../../runtime/bytes';

/** A slot, session or object: the bytes of a CK_ULONG. Compare them as bytes, since a number holds only 53 bits. */
export type Handle = Uint8Array;

export interface Mechanism {
  readonly mechanism: number;
  /** Bytes as they are, or the fields of a structure that the binding knows by `type`. */
  readonly parameter?: Uint8Array | { readonly type: number; readonly [field: string]: number | Uint8Array };
}

export type Template = readonly { readonly type: number; readonly value: number | boolean | string | Uint8Array }[];

interface Version {
  readonly major: number;
  readonly minor: number;
}

export interface MechanismInfo {
  readonly minKeySize: number;
  readonly maxKeySize: number;
  readonly flags: number;
}

export interface TokenState {
  readonly label: string;
  readonly manufacturerID: string;
  readonly model: string;
  readonly serialNumber: string;
  readonly flags: number;
  readonly sessionCount: number;
}

type Init = (session: Handle, mechanism: Mechanism, key: Handle) => void;
type Update = (session: Handle, data: Uint8Array) => void;
type Convert<Result> = (session: Handle, data: Uint8Array, output: Uint8Array) => Result;
type Final = (session: Handle, output: Uint8Array) => Promise<Uint8Array>;

export interface Cryptoki {
  C_Initialize(options: { flags: number; libraryParameters?: string }): void;
  C_Finalize(): void;
  C_GetInfo(): { manufacturerID: string; libraryDescription: string; libraryVersion: Version };
  C_GetSlotList(tokenPresent: boolean): Handle[];
  C_GetSlotInfo(slot: Handle): { slotDescription: string; manufacturerID: string };
  C_GetTokenInfo(slot: Handle): TokenState;
  C_GetMechanismList(slot: Handle): number[];
  C_GetMechanismInfo(slot: Handle, mechanism: number): MechanismInfo;
  C_OpenSession(slot: Handle, flags: number): Handle;
  C_CloseSession(session: Handle): void;
  C_GetSessionInfo(session: Handle): { state: number };
  C_Login(session: Handle, user: number, pin: string): void;
  C_FindObjectsInit(session: Handle, template: Template): void;
  C_FindObjects(session: Handle, count: number): Handle[];
  C_FindObjectsFinal(session: Handle): void;
  C_GetAttributeValue(session: Handle, object: Handle, template: { type: number }[]): { value?: Uint8Array }[];
  C_CreateObject(session: Handle, template: Template): Handle;
  C_DestroyObject(session: Handle, object: Handle): void;
  C_SignInit: Init;
  C_Sign: Convert<Uint8Array>;
  C_SignUpdate: Update;
  C_SignAsync: Convert<Promise<Uint8Array>>;
  C_SignFinalAsync: Final;
  C_VerifyInit: Init;
  C_VerifyUpdate: Update;
  C_VerifyAsync: Convert<Promise<boolean>>;
  C_VerifyFinalAsync(session: Handle, signature: Uint8Array): Promise<boolean>;
  C_EncryptInit: Init;
  C_EncryptUpdate: Convert<Uint8Array>;
  C_EncryptAsync: Convert<Promise<Uint8Array>>;
  C_EncryptFinalAsync: Final;
  C_DecryptInit: Init;
  C_DecryptUpdate: Convert<Uint8Array>;
  C_DecryptAsync: Convert<Promise<Uint8Array>>;
  C_DecryptFinalAsync: Final;
  C_WrapKeyAsync(session: Handle, how: Mechanism, by: Handle, key: Handle, output: Uint8Array): Promise<Uint8Array>;
  C_UnwrapKeyAsync(session: Handle, how: Mechanism, by: Handle, wrapped: Uint8Array, as: Template): Promise<Handle>;
  C_DeriveKeyAsync(session: Handle, how: Mechanism, from: Handle, as: Template): Promise<Handle>;
}

export interface Graphene {
  readonly Module: { load(path: string): { lib: Cryptoki } };
}

function loadGraphene(): Graphene {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- `import` would need the package to compile
    return require('graphene-pk11') as Graphene;
  } catch (cause) {
    const isAbsent = /Cannot find module 'graphene-pk11'/.test(reasonOf(cause));
    const state = isAbsent ? 'is not installed' : `did not load (${reasonOf(cause)})`;
    throw new XmlSealError(
      'ERR_DEPENDENCY_MISSING',
      `PKCS#11 needs the package graphene-pk11, which ${state}. With a C++ compiler at hand, run: npm install graphene-pk11`,
      { cause },
    );
  }
}

export const graphenePath = (): string => require.resolve('graphene-pk11');

export function loadLibrary(path: string): Cryptoki {
  const { Module } = loadGraphene();
  try {
    return Module.load(path).lib;
  } catch (cause) {
    throw new XmlSealError(
      'ERR_TOKEN_MODULE',
      `The PKCS#11 module ${excerpt(path, 400)} did not load: ${reasonOf(cause)}. Give the path of the token's library.`,
      { cause },
    );
  }
}

const inFlight = new Set<unknown>();

/** Keeps what a call on the thread pool reads or writes alive until it ends: the binding holds only pointers. */
export async function holding<T>(buffers: readonly unknown[], call: Promise<T>): Promise<T> {
  inFlight.add(buffers);
  try {
    return await call;
  } finally {
    inFlight.delete(buffers);
  }
}

/** The size of a CK_ULONG, a C `unsigned long`. */
export const ULONG_BYTES = process.platform === 'win32' || ['arm', 'ia32'].includes(process.arch) ? 4 : 8;

export const readUlong = (bytes: Uint8Array): bigint =>
  toBigInt(endianness() === 'LE' ? Uint8Array.from(bytes).reverse() : bytes);

/** A slot ID as callers see it: a number wherever a number is exact. */
export const exactId = (id: bigint): number | bigint => (id <= Number.MAX_SAFE_INTEGER ? Number(id) : id);

/** A CK_ULONG with a value under 256. */
export function smallUlong(value: number): Uint8Array {
  const bytes = new Uint8Array(ULONG_BYTES);
  bytes[endianness() === 'LE' ? 0 : ULONG_BYTES - 1] = value;
  return bytes;
}

/** The text in one of PKCS#11's fixed-width fields. */
export const unpadded = (field: string): string => field.replace(/\0[^]*/, '').trimEnd();

/** Empty bytes of their own reach a module as a null pointer, which it refuses. */
export const addressable = (data: Uint8Array): Uint8Array => (data.length > 0 ? data : Buffer.alloc(1).subarray(0, 0));

/** The most that goes to a token in one call where there is a choice. Network HSMs limit the size of a request. */
export const SLICE_BYTES = 16 * 1024;

export function* slices(data: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < data.length; start += SLICE_BYTES) yield data.subarray(start, start + SLICE_BYTES);
}
