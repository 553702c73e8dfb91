// Checking what a cipher is initialized with.

import { randomBytes } from 'node:crypto';
import { invalidArgument, XmlSealError } from '../../../errors';
import { asBytes } from '../../../runtime/bytes';
import { Use } from '../constants';
import type { StoredKey } from '../stored-key';
import type { Transformation } from './transformations';

/** What a cipher is initialized to do. */
export type CipherMode = 'encrypt' | 'decrypt' | 'wrap' | 'unwrap';

/** What a mode of operation needs beside the key. */
export interface CipherParameters {
  /** For CBC and CTR, one block. For GCM, 12 bytes is usual. Encrypting and wrapping make a random one by default. */
  readonly iv?: Uint8Array;
  /** For GCM: data that is authenticated and not encrypted. */
  readonly aad?: Uint8Array;
  /** For GCM: the length of the tag in bytes, 12 to 16. Default 16. */
  readonly tagLength?: number;
}

export interface Setup {
  readonly transformation: Transformation;
  readonly key: StoredKey;
  /** Wrapping counts as encrypting. */
  readonly direction: 'Encrypt' | 'Decrypt';
  /** The mechanism that the token has for the mode, and the one with padding. One of them may be missing. */
  readonly plain: number | undefined;
  readonly padding: number | undefined;
  /** A token that makes the IV itself replaces it when it encrypts with GCM, unless it is fixed. */
  iv: Uint8Array | undefined;
  /** Whether the caller has chosen or read the IV, and so counts on it. */
  isIvFixed: boolean;
  readonly aad: Uint8Array;
  /** In bytes. 0 unless the mode is GCM. */
  readonly tagLength: number;
}

/** The one mechanism that does all of a transformation, padding included. */
export const mechanismOf = ({ padding, plain }: Setup): number => (padding ?? plain) as number;

const USES = { encrypt: Use.Encrypt, decrypt: Use.Decrypt, wrap: Use.Wrap, unwrap: Use.Unwrap };
export const GCM_IV_BYTES = 12;

/** A copy, since the token reads it later. */
export function ownBytes(name: string, value: unknown): Uint8Array {
  const bytes = asBytes(value);
  if (bytes) return new Uint8Array(bytes);
  throw invalidArgument(`${name} must be bytes. Encode text first.`);
}

function ivFor({ name, mode, blockSize }: Transformation, isForward: boolean, given: unknown): Uint8Array | undefined {
  if (mode !== 'CBC' && mode !== 'CTR' && mode !== 'GCM') {
    if (given !== undefined) throw invalidArgument(`${name} takes no iv.`);
    return undefined;
  }
  if (given === undefined && !isForward)
    throw invalidArgument(`${name} needs the iv that the data was encrypted with.`);
  const iv = ownBytes('iv', given ?? randomBytes(mode === 'GCM' ? GCM_IV_BYTES : blockSize));
  if (mode === 'GCM' ? iv.length > 0 : iv.length === blockSize) return iv;
  throw invalidArgument(`${name} needs an iv of ${mode === 'GCM' ? GCM_IV_BYTES : blockSize} bytes, not ${iv.length}.`);
}

function authenticationFor(
  { name, mode }: Transformation,
  { aad, tagLength }: CipherParameters,
): Pick<Setup, 'aad' | 'tagLength'> {
  if (mode !== 'GCM' && (aad !== undefined || tagLength !== undefined)) {
    throw invalidArgument(`${name} authenticates nothing, so it takes no aad or tagLength. Use AES/GCM/NoPadding.`);
  }
  if (![undefined, 12, 13, 14, 15, 16].includes(tagLength)) throw invalidArgument('tagLength is in bytes, 12 to 16.');
  return { aad: ownBytes('aad', aad ?? new Uint8Array(0)), tagLength: mode === 'GCM' ? (tagLength ?? 16) : 0 };
}

/** The token's mechanisms for the transformation. At least one is there. */
function mechanismsFor(row: Transformation, mode: CipherMode, key: StoredKey): Pick<Setup, 'plain' | 'padding'> {
  const isForKeys = mode === 'wrap' || mode === 'unwrap';
  if (!isForKeys && row.mode.startsWith('KW')) throw invalidArgument(`${row.name} only wraps and unwraps keys.`);
  const has = (mechanism: number | undefined): boolean => key.mechanism(mechanism, USES[mode]) !== undefined;
  // A key cannot be padded here, since it never comes here.
  const plain = isForKeys && row.isPadded ? undefined : row.plain.find(has);
  // Some tokens accept any padding, so theirs is removed only where there is no other way.
  const padding = has(row.padding) && (mode !== 'decrypt' || plain === undefined) ? row.padding : undefined;
  if (plain !== undefined || padding !== undefined) return { plain, padding };
  const message = `${key.pool.slot.title} has no mechanism to ${mode} with ${row.name} and this key. Choose another cipher.`;
  throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
}

export function checkKeyType({ name, keyType }: Transformation, { title, facts }: StoredKey): void {
  if (facts.keyType === keyType) return;
  throw new XmlSealError('ERR_KEY_UNSUITABLE', `${title} is of type ${facts.keyType}, and ${name} needs ${keyType}.`);
}

export function setUp(
  transformation: Transformation,
  mode: CipherMode,
  key: StoredKey,
  parameters: CipherParameters,
): Setup {
  if (typeof mode !== 'string' || !Object.hasOwn(USES, mode)) {
    throw invalidArgument(`A cipher's mode is one of ${Object.keys(USES).join(', ')}.`);
  }
  if (typeof parameters !== 'object' || parameters === null || asBytes(parameters)) {
    throw invalidArgument("A cipher's parameters are an object, such as { iv }.");
  }
  checkKeyType(transformation, key);
  if (!key.allows(USES[mode])) {
    throw new XmlSealError(
      'ERR_KEY_UNSUITABLE',
      `${key.title} may not ${mode}: its CKA_${mode.toUpperCase()} is false.`,
    );
  }
  const isForward = mode === 'encrypt' || mode === 'wrap';
  return {
    transformation,
    key,
    direction: isForward ? 'Encrypt' : 'Decrypt',
    iv: ivFor(transformation, isForward, parameters.iv),
    isIvFixed: parameters.iv !== undefined,
    ...authenticationFor(transformation, parameters),
    ...mechanismsFor(transformation, mode, key),
  };
}
