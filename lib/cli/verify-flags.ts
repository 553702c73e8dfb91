// The flags that verify and explain share.

import type { VerifyOptions } from '../dsig/verify';
import type { Values } from './command';
import { DOCUMENT_FLAGS, documentOptions } from './document-flags';
import { TRUST_FLAGS, trustOptions } from './trust-flags';

export const VERIFY_FLAGS = {
  ...TRUST_FLAGS,
  signature: { value: 'N', help: 'Check only this signature: an index from 0, "#id" or an XPath' },
  algorithm: { value: 'NAME', multiple: true, help: 'Accept only these algorithms' },
  'allow-legacy': { help: 'Accept SHA-1, MD5, RIPEMD-160 and short keys' },
  'allow-partial': { help: 'Accept a signature that covers only part of the document' },
  ...DOCUMENT_FLAGS,
} as const;

export async function verifyOptions(values: Values<typeof VERIFY_FLAGS>): Promise<VerifyOptions> {
  const { signature } = values;
  return {
    ...documentOptions(values),
    ...(await trustOptions(values)),
    signature: signature !== undefined && /^-?\d+$/.test(signature) ? Number(signature) : signature,
    algorithms: values.algorithm,
    allowLegacy: values['allow-legacy'],
    allowPartial: values['allow-partial'],
  };
}
