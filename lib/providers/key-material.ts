// The bytes of a private or secret key, for providers that do not work with the runtime's own key objects.

import type { KeyObject } from 'node:crypto';
import { types } from 'node:util';
import type { Key } from '../keys/key';

/** An RSASSA-PSS key has restrictions that only OpenSSL would keep to. */
export function hasMaterial({ handle }: Key): boolean {
  return types.isKeyObject(handle) && handle.asymmetricKeyType !== 'rsa-pss';
}

/** PKCS#8, or the secret itself. Only for a key that `hasMaterial`. */
export async function materialOf(key: Key): Promise<Uint8Array> {
  const handle = key.handle as KeyObject;
  return handle.type === 'secret' ? handle.export() : handle.export({ type: 'pkcs8', format: 'der' });
}
