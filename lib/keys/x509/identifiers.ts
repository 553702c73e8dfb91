// The ways in which a document points at a certificate without holding it. None of them says that it is trusted.

import { quietly } from '../../runtime/quietly';
import type { Certificate } from '../key';
import { readX509 } from './certificate';
import { nameKey, nameKeysInEitherOrder } from './names';
import { Extension } from './oids';

/** RFC 5280 §4.2.1.2. Undefined if the certificate has none that can be read. */
export function subjectKeyIdentifier({ der }: Certificate): Uint8Array | undefined {
  return quietly(() => readX509(der).extensions.get(Extension.SubjectKeyIdentifier)?.octets());
}

/**
 * Whether an X509IssuerName and X509SerialNumber point at the certificate. Text that cannot be read points at none.
 *
 * @param issuerName - as RFC 4514, Java, .NET or OpenSSL writes it, in either order
 * @param serialNumber - in decimal
 */
export function hasIssuerSerial(certificate: Certificate, issuerName: string, serialNumber: string): boolean {
  if (serialNumber.trim().replace(/^\+?0*(?=\d)/, '') !== certificate.serialNumber) return false;
  return quietly(() => nameKeysInEitherOrder(issuerName).includes(nameKey(readX509(certificate.der).issuer))) ?? false;
}
