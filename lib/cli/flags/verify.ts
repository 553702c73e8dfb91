// The flags that verify and explain share.

import type { VerifyOptions } from '../../dsig/verify/options';
import { Policy } from '../../trust/algorithm-policy';
import type { Values } from '../command';
import { DOCUMENT_FLAGS, documentOptions, signatureChoice } from './document';
import { TRUST_FLAGS, trustOptions } from './trust';

export const VERIFY_FLAGS = {
  ...TRUST_FLAGS,
  signature: { value: 'N', help: 'Check only this signature: an index from 0, "#id" or an XPath' },
  algorithm: { value: 'NAME', multiple: true, help: 'Accept only these algorithms' },
  'allow-legacy': { help: 'Accept SHA-1, MD5, RIPEMD-160 and short keys' },
  'must-cover': {
    value: 'SELECTOR',
    multiple: true,
    help: 'Demand that this element is signed, in place of the root: "#id" or an XPath',
  },
  'allow-partial': { help: 'Accept a signature that covers only part of the document' },
  'verify-manifests': { help: 'Also check the references in each signed Manifest' },
  ...DOCUMENT_FLAGS,
} as const;

export async function verifyOptions(values: Values<typeof VERIFY_FLAGS>): Promise<VerifyOptions> {
  // A misspelt algorithm is bad usage, and must not be taken for a verdict on the first file.
  new Policy({ algorithms: values.algorithm });
  return {
    ...documentOptions(values),
    ...(await trustOptions(values)),
    signature: signatureChoice(values.signature),
    algorithms: values.algorithm,
    verifyManifests: values['verify-manifests'],
    allowLegacy: values['allow-legacy'],
    mustCover: values['must-cover'],
    allowPartial: values['allow-partial'],
  };
}
