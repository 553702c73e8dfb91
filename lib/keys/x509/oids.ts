/** RFC 5280 §4.2, §5.2 and §5.3. */
export const Extension = {
  SubjectKeyIdentifier: '2.5.29.14',
  KeyUsage: '2.5.29.15',
  SubjectAltName: '2.5.29.17',
  BasicConstraints: '2.5.29.19',
  CrlNumber: '2.5.29.20',
  ReasonCode: '2.5.29.21',
  DeltaCrlIndicator: '2.5.29.27',
  IssuingDistributionPoint: '2.5.29.28',
  CertificateIssuer: '2.5.29.29',
  NameConstraints: '2.5.29.30',
  CrlDistributionPoints: '2.5.29.31',
  CertificatePolicies: '2.5.29.32',
  PolicyMappings: '2.5.29.33',
  AuthorityKeyIdentifier: '2.5.29.35',
  PolicyConstraints: '2.5.29.36',
  ExtendedKeyUsage: '2.5.29.37',
  InhibitAnyPolicy: '2.5.29.54',
  /** Older than extended key usage, and not in the RFC. */
  NetscapeCertificateType: '2.16.840.1.113730.1.1',
  /** Not in the RFC: which of a CA's certificates and keys this belongs to. */
  MicrosoftCaVersion: '1.3.6.1.4.1.311.21.1',
} as const;
