// Moving a key off and onto a token, encrypted under another.

import { randomBytes } from 'node:crypto';
import { invalidArgument, XmlSealError } from '../../../errors';
import { type Handle, holding, type Template } from '../binding';
import { Attribute, OBJECT_CLASSES } from '../constants';
import { PAIR_KEY_TYPES, type PairKeyType, readFacts, SECRET_KEY_TYPES, type SecretKeyType } from '../key-facts';
import type { Session } from '../module';
import { TokenObject } from '../objects';
import { hasCode } from '../return-codes';
import { destroyObject } from '../session-secret';
import { StoredKey } from '../stored-key';
import { isBadCiphertext } from './job';
import { requireRfc5649, type Trial } from './kwp';
import { encryptedLength, WRAP_BLOCK, wrongLength } from './lengths';
import { outputOf, withMechanism } from './parameter';
import { mechanismOf, type Setup } from './setup';
import { CKM_AES_KEY_WRAP_PAD } from './transformations';

/** The type of a secret key, or of a private key in PKCS#8. */
export type WrappedKeyType = SecretKeyType | PairKeyType;

/** Room for a PKCS#8 RSA key of 16,384 bits. */
const MAX_WRAPPED_BYTES = 16 * 1024;

/** NSS files a DSA or EC private key under this attribute. For a session object, any value will do. */
const CKA_NSS_DB = 0xd5a0db00;

/** Besides the codes for a bad ciphertext, how tokens say that the plaintext is no key of the type. */
const NOT_A_KEY = ['FUNCTION_FAILED', 'TEMPLATE_INCONSISTENT', 'ATTRIBUTE_VALUE_INVALID'];

const SIGNING = [Attribute.Sign];
const CIPHERING = [Attribute.Encrypt, Attribute.Decrypt];

/** What an unwrapped key may do. */
const USES: Readonly<Record<WrappedKeyType, readonly Attribute[]>> = {
  hmac: [Attribute.Sign, Attribute.Verify],
  aes: CIPHERING,
  des3: CIPHERING,
  des: CIPHERING,
  blowfish: CIPHERING,
  rc4: CIPHERING,
  rsa: [Attribute.Sign, Attribute.Decrypt],
  dsa: SIGNING,
  ec: [Attribute.Sign, Attribute.Derive],
  ed25519: SIGNING,
  ed448: SIGNING,
  x25519: [Attribute.Derive],
  x448: [Attribute.Derive],
};

/** In bytes, for the types that have only some. */
const KEY_LENGTHS: Partial<Record<WrappedKeyType, readonly number[]>> = { aes: [16, 24, 32], des3: [16, 24], des: [8] };

const isSecretType = (keyType: WrappedKeyType): keyType is SecretKeyType => Object.hasOwn(SECRET_KEY_TYPES, keyType);

const lengthOf = ({ type, facts }: StoredKey): number | undefined =>
  type === 'secret-key' ? facts.bits / 8 : undefined;

const pads = ({ transformation }: Setup): boolean => transformation.isPadded || transformation.mode === 'KWP';

/** Whether the cipher gives `length` bytes for some key. */
function isWrappedLength(setup: Setup, length: number): boolean {
  const { mode, blockSize } = setup.transformation;
  const unit = mode.startsWith('KW') ? WRAP_BLOCK : mode === 'ECB' || mode === 'CBC' ? blockSize : 1;
  return (
    length % unit === 0 && length >= encryptedLength(setup, mechanismOf(setup), mode === 'KW' ? 2 * WRAP_BLOCK : 1)
  );
}

async function wrappingKeyIn(session: Session, setup: Setup, trial: Trial): Promise<Handle> {
  const handle = await setup.key.handleIn(session);
  if (mechanismOf(setup) === CKM_AES_KEY_WRAP_PAD) await requireRfc5649(setup.key.pool.slot, session, trial);
  return handle;
}

export function checkWrappable(setup: Setup, key: StoredKey): void {
  const unsuitable = (reason: string): XmlSealError =>
    new XmlSealError('ERR_KEY_UNSUITABLE', `${key.title} ${reason}.`);
  if (key.pool !== setup.key.pool) throw invalidArgument('Both keys must come from the same open token.');
  // NSS would wrap it regardless.
  if (!key.isExtractable) throw unsuitable('may not leave the token, even wrapped: its CKA_EXTRACTABLE is false');
  const { name, mode } = setup.transformation;
  const length = lengthOf(key);
  if (!length || pads(setup)) return;
  // A token would fill the key up with zeros, and it would come back as another key.
  if (!isWrappedLength(setup, length + (mode === 'KW' ? WRAP_BLOCK : setup.tagLength)))
    throw unsuitable(`has ${length} bytes, which ${name} cannot wrap without padding. Use AES/KWP/NoPadding`);
}

/** @param length - that of a secret key, or 0 if the token hides it. A private key has none. */
export async function wrapObject(session: Session, setup: Setup, key: Handle, length?: number): Promise<Uint8Array> {
  // Zeros after a private key's PKCS#8 do not make it another key.
  const mayGrow = length !== undefined && (length === 0 || length % WRAP_BLOCK !== 0);
  const [by, mechanism] = [await wrappingKeyIn(session, setup, mayGrow ? 'wrap' : 'unwrap'), mechanismOf(setup)];
  const expected = length ? encryptedLength(setup, mechanism, length) : undefined;
  const room = new Uint8Array(MAX_WRAPPED_BYTES);
  const wrapped = await outputOf(setup, mechanism, setup.iv, expected, (how) =>
    holding([room, how], session.lib.C_WrapKeyAsync(session.handle, how, by, key, room)),
  );
  if (expected ? wrapped.length === expected : isWrappedLength(setup, wrapped.length)) return wrapped.slice();
  throw wrongLength(setup, wrapped.length);
}

export function wrapKey(setup: Setup, key: StoredKey): Promise<Uint8Array> {
  return key.pool.run('wrap the key', async (session) =>
    wrapObject(session, setup, await key.handleIn(session), lengthOf(key)),
  );
}

function damaged(cause?: unknown): XmlSealError {
  const message = 'The wrapped key is damaged, is of another type, or was wrapped with another key or cipher.';
  return new XmlSealError('ERR_KEY_INVALID', message, { cause });
}

function templateFor(keyType: WrappedKeyType, extractable: boolean): Template {
  const isSecret = isSecretType(keyType);
  return [
    { type: Attribute.Class, value: OBJECT_CLASSES[isSecret ? 'secret-key' : 'private'] },
    { type: Attribute.KeyType, value: isSecret ? SECRET_KEY_TYPES[keyType][0] : PAIR_KEY_TYPES[keyType] },
    { type: Attribute.Id, value: randomBytes(16) },
    { type: Attribute.Token, value: false },
    { type: Attribute.Sensitive, value: true },
    { type: Attribute.Extractable, value: extractable },
    ...USES[keyType].map((type) => ({ type, value: true })),
  ];
}

/** A careless token makes an empty key of another type's PKCS#8, and a secret of whatever length bad padding says. */
function isAsWrapped(object: TokenObject, wanted: WrappedKeyType, wrapsTo: (length: number) => boolean): boolean {
  const { keyType, bits } = readFacts(object);
  if (keyType !== wanted) return false;
  if (object.type === 'private') return bits > 0;
  if (bits === 0) return true;
  return wrapsTo(bits / 8) && KEY_LENGTHS[wanted]?.includes(bits / 8) !== false;
}

/** The key is a session object, which goes when its session does, so it is unwrapped again whenever it is missing. */
export function unwrapKey(
  setup: Setup,
  wrapped: Uint8Array,
  { keyType, extractable }: { keyType: WrappedKeyType; extractable: boolean },
): Promise<StoredKey> {
  if (typeof keyType !== 'string' || !Object.hasOwn(USES, keyType)) {
    throw invalidArgument(`The type of the wrapped key is one of ${Object.keys(USES).join(', ')}.`);
  }
  const wrapsTo = (length: number): boolean => encryptedLength(setup, mechanismOf(setup), length) === wrapped.length;
  if (!isWrappedLength(setup, wrapped.length) || KEY_LENGTHS[keyType]?.some(wrapsTo) === false) throw damaged();
  const template = templateFor(keyType, extractable);
  // Some tokens want to be told more: without padding, how much of the plaintext is the key.
  const more = isSecretType(keyType)
    ? { type: Attribute.ValueLength, value: wrapped.length - encryptedLength(setup, mechanismOf(setup), 0) }
    : { type: CKA_NSS_DB, value: randomBytes(16) };
  const create = async (session: Session): Promise<TokenObject> => {
    const by = await wrappingKeyIn(session, setup, 'unwrap');
    const unwrapAs = (attributes: Template): Promise<Handle> =>
      withMechanism(setup, mechanismOf(setup), setup.iv, (how) =>
        holding([wrapped, how], session.lib.C_UnwrapKeyAsync(session.handle, how, by, wrapped, attributes)),
      );
    const handle = await unwrapAs(template)
      .catch((error) => {
        if (!hasCode(error, 'TEMPLATE_INCOMPLETE') || (isSecretType(keyType) && pads(setup))) throw error;
        return unwrapAs([...template, more]);
      })
      .catch((cause) => {
        throw isBadCiphertext(cause) || hasCode(cause, ...NOT_A_KEY) ? damaged(cause) : cause;
      });
    const object = new TokenObject(session, handle, isSecretType(keyType) ? 'secret-key' : 'private');
    if (isAsWrapped(object, keyType, wrapsTo)) return object;
    destroyObject(session, handle);
    throw damaged();
  };
  const { pool } = setup.key;
  return pool.run('unwrap the key', async (session) => StoredKey.read(pool, await create(session), create));
}
