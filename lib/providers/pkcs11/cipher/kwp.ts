// Whether a token's CKM_AES_KEY_WRAP_PAD is RFC 5649. NSS's adds PKCS#7 padding instead, and SoftHSM 2.6 first fills
// the key up with zeros. Both can give the right length, so the token is tried on the RFC's own example.

import { XmlSealError } from '../../../errors';
import { equalBytes } from '../../../runtime/bytes';
import { type Handle, holding } from '../binding';
import { Attribute } from '../constants';
import type { Session } from '../module';
import { isLost } from '../return-codes';
import { destroyObject, sessionSecret, withObject } from '../session-secret';
import type { Slot } from '../slot';
import { HEADROOM } from './job';
import { CKM_AES_KEY_WRAP_PAD } from './transformations';

/** The first example of RFC 5649 §6. */
const [KEK, KEY, WRAPPED] = [
  '5840df6e29b02af1ab493b705bf16ea1ae8338f4dcc176a8',
  'c37b7e6492584340bed12207808941155068f738',
  '138bdeaa9b8fa7fc61f97742e72248ee5ae6ae5360d1ae6a5f54f373fa543b6a',
].map((hex) => Buffer.from(hex, 'hex'));

const HOW = { mechanism: CKM_AES_KEY_WRAP_PAD };

/** Each throws if the token fails it. */
const TRIALS = {
  /** Shows that the scheme is the RFC's: under any other, the integrity check fails. */
  async unwrap(session: Session, kek: Handle): Promise<void> {
    destroyObject(
      session,
      await session.lib.C_UnwrapKeyAsync(session.handle, HOW, kek, WRAPPED, sessionSecret('hmac')),
    );
  },
  /** Also shows that a key which does not fill its last block keeps its length. */
  wrap: (session: Session, kek: Handle): Promise<void> =>
    withObject(session, sessionSecret('hmac', { type: Attribute.Value, value: KEY }), async (key) => {
      const room = new Uint8Array(WRAPPED.length + HEADROOM);
      const wrapped = await holding([room], session.lib.C_WrapKeyAsync(session.handle, HOW, kek, key, room));
      if (!equalBytes(wrapped, WRAPPED)) throw new Error('The wrapped key is not the one in RFC 5649.');
    }),
};

export type Trial = keyof typeof TRIALS;

const passed = { unwrap: new WeakSet<Slot>(), wrap: new WeakSet<Slot>() };

export async function requireRfc5649(slot: Slot, session: Session, trial: Trial): Promise<void> {
  if (passed[trial].has(slot)) return;
  const uses = [Attribute.Wrap, Attribute.Unwrap].map((type) => ({ type, value: true }));
  const template = sessionSecret('aes', { type: Attribute.Value, value: KEK }, ...uses);
  try {
    await withObject(session, template, (kek) => TRIALS[trial](session, kek));
    passed[trial].add(slot);
  } catch (cause) {
    if (isLost(cause)) throw cause;
    const message =
      `${slot.title} has only CKM_AES_KEY_WRAP_PAD for AES/KWP/NoPadding, and that did not ${trial} the example of ` +
      'RFC 5649 correctly. Use AES/KW/NoPadding, with a key whose length is a multiple of 8 bytes.';
    throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message, { cause });
  }
}
