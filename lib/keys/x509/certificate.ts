// RFC 5280 §4.1: the fields of a certificate.

import { XmlSealError } from '../../errors';
import { Asn1 } from '../asn1';
import { Tag } from '../formats/shape';
import { type Name, readName } from './names';
import { Extension } from './oids';
import { Extensions, readFlags, readSigned, type Signed, tagged } from './signed';

export interface X509 extends Signed {
  readonly version: number;
  readonly serialNumber: bigint;
  readonly issuer: Name;
  readonly subject: Name;
  /** In milliseconds since 1970. */
  readonly notBefore: number;
  readonly notAfter: number;
  readonly spki: Uint8Array;
  readonly extensions: Extensions;
}

/** The bits in the first byte of KeyUsage. */
export const enum Usage {
  DigitalSignature = 0x80,
  NonRepudiation = 0x40,
  KeyCertSign = 0x04,
  CrlSign = 0x02,
}

export function readX509(der: Uint8Array): X509 {
  const outer = Asn1.read(der);
  const all = outer.items(3)[0].items(6);
  const hasVersion = all[0].tag === Tag.Explicit;
  const [serialNumber, algorithm, issuer, validity, subject, spki, ...rest] = all.slice(hasVersion ? 1 : 0);
  const [notBefore, notAfter] = validity.items(2).map((time) => time.time());
  return {
    ...readSigned(outer, algorithm),
    version: hasVersion ? all[0].explicit(0).count() + 1 : 1,
    serialNumber: serialNumber.bigint(),
    issuer: readName(issuer),
    subject: readName(subject),
    notBefore,
    notAfter,
    spki: spki.encoded,
    extensions: new Extensions(tagged(rest, Tag.Explicit + 3)?.explicit(3)),
  };
}

/** A set of {@link Usage} bits. Undefined if the certificate does not restrict its key. */
export function keyUsageOf({ extensions }: X509): number | undefined {
  return readFlags(extensions.get(Extension.KeyUsage));
}

/** Whether a critical KeyUsage lacks digitalSignature. */
export function forbidsSigning(der: Uint8Array): boolean {
  try {
    const x509 = readX509(der);
    return x509.extensions.isCritical(Extension.KeyUsage) && !((keyUsageOf(x509) ?? 0) & Usage.DigitalSignature);
  } catch (cause) {
    throw new XmlSealError('ERR_KEY_INVALID', "The certificate's extensions are malformed. Ask for a new one.", {
      cause,
    });
  }
}
