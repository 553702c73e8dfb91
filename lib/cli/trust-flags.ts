// The flags that say whom to trust.

import type { TrustOptions } from '../dsig/trusted-keys';
import type { Values } from './command';
import { readInput } from './files';

export const TRUST_FLAGS = {
  key: { value: 'FILE', short: 'k', multiple: true, help: 'A certificate or public key to trust; any one may match' },
  'hmac-key': { value: 'FILE', help: 'The secret of an HMAC signature: every byte of the file' },
} as const;

export async function trustOptions(values: Values<typeof TRUST_FLAGS>): Promise<TrustOptions> {
  const keys = [];
  for (const file of values.key ?? []) keys.push(await readInput(file));
  return { keys, hmacKey: values['hmac-key'] === undefined ? undefined : await readInput(values['hmac-key']) };
}
