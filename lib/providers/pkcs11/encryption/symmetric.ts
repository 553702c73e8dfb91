// The ciphers and the key wrap of XML Encryption, with a token's AES or Triple DES key.

import type { SymmetricCipher } from '../../../algorithms/encryption';
import { checkAborted, XmlSealError } from '../../../errors';
import { WRAP_BLOCK } from '../cipher/lengths';
import { Message } from '../cipher/message';
import { setUp } from '../cipher/setup';
import { type Transformation, TRANSFORMATIONS } from '../cipher/transformations';
import { wrapObject } from '../cipher/wrap';
import { Attribute, Use } from '../constants';
import type { Session } from '../module';
import { sessionSecret, withObject } from '../session-secret';
import type { StoredKey } from '../stored-key';
import { ofLength, type Route, unwrapBytes } from './route';

export type Direction = 'encrypt' | 'decrypt';

const KEY_TYPES: Partial<Record<SymmetricCipher['cipher'], string>> = { aes: 'aes', tripledes: 'des3' };

export const transformationOf = ({ cipher, mode }: SymmetricCipher): Transformation | undefined =>
  TRANSFORMATIONS.find((row) => row.keyType === KEY_TYPES[cipher] && row.mode === mode.toUpperCase() && !row.isPadded);

const cipherRoute =
  (transformation: Transformation, direction: Direction, key: StoredKey): Route =>
  async (input, { iv, additionalData: aad, signal }) => {
    checkAborted(signal);
    const setup = setUp(transformation, direction, key, { iv, aad });
    // The engine reads the IV back, so the token may make its own.
    setup.isIvFixed = false;
    try {
      const output = await new Message(setup).final(input);
      if (setup.iv?.length !== iv?.length) {
        const message = `${key.pool.slot.title} makes GCM IVs of another length than XML Encryption has. Wrap a key with it instead.`;
        throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
      }
      if (setup.iv) iv?.set(setup.iv);
      return output;
    } catch (error) {
      if (error instanceof XmlSealError && error.code === 'ERR_BAD_TAG') return undefined;
      throw error;
    }
  };

const wrapRoute =
  (transformation: Transformation, key: StoredKey): Route =>
  (value, { signal }) => {
    const setup = setUp(transformation, 'wrap', key, {});
    const wrap = (session: Session): Promise<Uint8Array> =>
      withObject(session, sessionSecret('hmac', { type: Attribute.Value, value }), (object) =>
        wrapObject(session, setup, object, value.length),
      );
    return key.pool.run('wrap the key', wrap, { signal });
  };

const unwrapRoute =
  (mechanism: number, key: StoredKey): Route =>
  async (wrapped, { signal }) => {
    const unwrap = async (session: Session): ReturnType<Route> =>
      unwrapBytes(session, { mechanism }, await key.handleIn(session), wrapped);
    return ofLength(await key.pool.run('unwrap the key', unwrap, { signal }), wrapped.length - WRAP_BLOCK);
  };

export function symmetricRoute(algorithm: SymmetricCipher, key: StoredKey, direction: Direction): Route | undefined {
  const transformation = transformationOf(algorithm);
  const { keyType, bits } = key.facts;
  if (transformation?.keyType !== keyType || (bits !== 0 && bits !== 8 * algorithm.keyLength)) return undefined;
  const [mechanism] = transformation.plain;
  if (algorithm.mode !== 'kw') {
    const use = direction === 'encrypt' ? Use.Encrypt : Use.Decrypt;
    return key.can(mechanism, use) ? cipherRoute(transformation, direction, key) : undefined;
  }
  if (direction === 'encrypt') return key.can(mechanism, Use.Wrap) ? wrapRoute(transformation, key) : undefined;
  return key.can(mechanism, Use.Unwrap) ? unwrapRoute(mechanism, key) : undefined;
}
