// RFC 5280 §4.2.1.3: the bits of KeyUsage that concern encryption.

import { quietly } from '../../runtime/quietly';
import type { Certificate, Key } from '../key';
import { keyUsageOf, readX509 } from './certificate';

const KEY_ENCIPHERMENT = 0x20;
const KEY_AGREEMENT = 0x08;

/** The bit that lets others encrypt for a key. */
export const encryptionUsage = ({ type }: Key): number => (type === 'rsa' ? KEY_ENCIPHERMENT : KEY_AGREEMENT);

/** Whether the certificate has a KeyUsage without that bit. */
export function forbidsEncryption({ der, publicKey }: Certificate): boolean {
  const usage = quietly(() => keyUsageOf(readX509(der)));
  return usage !== undefined && !(usage & encryptionUsage(publicKey));
}
