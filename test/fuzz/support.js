import { createPrivateKey, createPublicKey } from 'node:crypto';
import { createSigner } from '../../lib';
import { SECRET } from '../rules/handmade.mjs';

/** A fixed key with deterministic signatures, so that a finding can be replayed. */
const privateKey = createPrivateKey({
  key: Buffer.from(`302e020100300506032b657004220420${'07'.repeat(32)}`, 'hex'),
  format: 'der',
  type: 'pkcs8',
});

export const trusted = { keys: [createPublicKey(privateKey)], hmacKey: SECRET };
export const signer = once(() => createSigner(privateKey));
/** Low enough that any input is quick. */
export const limits = { maxEntityBytes: 20_000, maxOutputBytes: 500_000, maxXPathSteps: 50_000 };

export function once(make) {
  let value;
  return () => (value ??= make());
}

/** `{ value }`, or `{ refusal }` for an XmlSealError that is fit to show. Any other exception is a finding. */
export async function outcome(call) {
  try {
    return { value: await call() };
  } catch (error) {
    if (error?.name !== 'XmlSealError' || !error.code.startsWith('ERR_')) throw error;
    if (error.message.length > 2000 || /\p{Cc}/u.test(error.message)) {
      throw new Error(`A message is unfit for a log: ${JSON.stringify(error.message)}`, { cause: error });
    }
    return { refusal: error };
  }
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const textOf = (bytes) => Buffer.from(bytes).toString();
