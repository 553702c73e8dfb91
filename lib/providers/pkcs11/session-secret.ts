// Secret keys that are on a token for one operation, because PKCS#11 wraps, unwraps and derives only objects.

import { quietly } from '../../runtime/quietly';
import type { Handle, Template } from './binding';
import { Attribute, OBJECT_CLASSES } from './constants';
import { SECRET_KEY_TYPES, type SecretKeyType } from './key-facts';
import type { Session } from './module';
import { TokenObject } from './objects';

/** A session object whose value is no secret from this process. */
export const sessionSecret = (keyType: SecretKeyType, ...more: Template): Template => [
  { type: Attribute.Class, value: OBJECT_CLASSES['secret-key'] },
  { type: Attribute.KeyType, value: SECRET_KEY_TYPES[keyType][0] },
  { type: Attribute.Token, value: false },
  { type: Attribute.Sensitive, value: false },
  { type: Attribute.Extractable, value: true },
  ...more,
];

export const destroyObject = ({ lib, handle }: Session, object: Handle): void =>
  quietly(() => lib.C_DestroyObject(handle, object));

/** Creates an object, and destroys it when `work` has ended. */
export async function withObject<T>(
  session: Session,
  template: Template,
  work: (object: Handle) => Promise<T>,
): Promise<T> {
  const object = session.lib.C_CreateObject(session.handle, template);
  try {
    return await work(object);
  } finally {
    destroyObject(session, object);
  }
}

/** Reads the value of a secret, if the token gives it out, and destroys the object. */
export function takeValue(session: Session, object: Handle): Uint8Array | undefined {
  try {
    return new TokenObject(session, object, 'secret-key').bytes(Attribute.Value);
  } finally {
    destroyObject(session, object);
  }
}
