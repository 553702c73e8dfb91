import type { KeyInput } from '../keys/import';
import type { Certificate } from '../keys/key';

/** The certificate authorities to trust, and what to demand of a signer's certificate. Nothing is ever fetched. */
export interface CertificateTrust {
  /** The trusted certificates: roots or intermediates, each alone or in a bundle. */
  readonly ca: KeyInput | readonly KeyInput[];
  /** Certificates that documents leave out, the signer's own too. They help to build a path, and are not trusted. */
  readonly intermediates?: KeyInput | readonly KeyInput[];
  /** Revocation lists, as PEM or DER. With any, a current one from the signer's issuer must be among them. */
  readonly crls?: KeyInput | readonly KeyInput[];
  /**
   * Who the signer must be: a whole distinguished name such as `CN=Orders,O=Example`, one of several, or a test that
   * returns true. Without it, anyone whom the CAs have certified is accepted.
   */
  readonly subject?: string | readonly string[] | ((certificate: Certificate) => boolean | Promise<boolean>);
  /**
   * A purpose that the signer's certificate must list in its extended key usage, or several of which it must list one:
   * an OID, or a name such as `documentSigning`, `emailProtection`, `clientAuth` or `codeSigning`.
   */
  readonly extendedKeyUsage?: string | readonly string[];
}
