// Moving a key off and onto a token, encrypted under another.

import { randomBytes } from 'node:crypto';
import { invalidArgument, XmlSealError } from '../../../errors';
import { holding } from '../binding';
import { Attribute, OBJECT_CLASSES } from '../constants';
import { SECRET_KEY_TYPES, type SecretKeyType } from '../key-facts';
import type { Session } from '../module';
import { TokenObject } from '../objects';
import { StoredKey } from '../stored-key';
import { isBadCiphertext, mechanismOf, type Setup, withMechanism } from './job';

/** Room for a PKCS#8 RSA key of 16,384 bits. */
const MAX_WRAPPED_BYTES = 16 * 1024;

export async function wrapKey(setup: Setup, key: StoredKey): Promise<Uint8Array> {
  const { pool } = setup.key;
  if (key.pool !== pool) throw invalidArgument('Both keys must come from the same open token.');
  // NSS would wrap it regardless.
  if (!key.isExtractable)
    throw new XmlSealError(
      'ERR_KEY_UNSUITABLE',
      `${key.title} may not leave the token, even wrapped: its CKA_EXTRACTABLE is false.`,
    );
  return pool.run('wrap the key', async (session) => {
    const [by, target] = [await setup.key.handleIn(session), await key.handleIn(session)];
    const output = new Uint8Array(MAX_WRAPPED_BYTES);
    const wrapped = await withMechanism(setup, mechanismOf(setup), setup.iv, (how) =>
      holding([output, setup], session.lib.C_WrapKeyAsync(session.handle, how, by, target, output)),
    );
    return wrapped.slice();
  });
}

/** The key is a session object, which goes when its session does, so it is unwrapped again whenever it is missing. */
export function unwrapKey(
  setup: Setup,
  wrapped: Uint8Array,
  { keyType, extractable }: { keyType: SecretKeyType; extractable: boolean },
): Promise<StoredKey> {
  const uses = keyType === 'hmac' ? [Attribute.Sign, Attribute.Verify] : [Attribute.Encrypt, Attribute.Decrypt];
  const template = [
    { type: Attribute.Class, value: OBJECT_CLASSES['secret-key'] },
    { type: Attribute.KeyType, value: SECRET_KEY_TYPES[keyType][0] },
    { type: Attribute.Id, value: randomBytes(16) },
    { type: Attribute.Token, value: false },
    { type: Attribute.Sensitive, value: true },
    { type: Attribute.Extractable, value: extractable },
    ...uses.map((type) => ({ type, value: true })),
  ];
  const create = async (session: Session): Promise<TokenObject> => {
    const by = await setup.key.handleIn(session);
    const handle = await withMechanism(setup, mechanismOf(setup), setup.iv, (how) =>
      holding([wrapped, setup], session.lib.C_UnwrapKeyAsync(session.handle, how, by, wrapped, template)),
    ).catch((cause) => {
      if (!isBadCiphertext(cause)) throw cause;
      throw new XmlSealError(
        'ERR_KEY_INVALID',
        'The wrapped key is damaged, or was wrapped with another key or cipher.',
        { cause },
      );
    });
    return new TokenObject(session, handle, 'secret-key');
  };
  const { pool } = setup.key;
  return pool.run('unwrap the key', async (session) => StoredKey.read(pool, await create(session), create));
}
