// How the command reports signatures that verify.

import type { ReferenceDetails, VerifiedSignature } from '../dsig/verify/result';

export function describeSigners(signatures: readonly Pick<VerifiedSignature, 'algorithm' | 'certificate'>[]): string {
  return signatures
    .map(({ algorithm, certificate }) => (certificate ? `${algorithm} by ${certificate.subject}` : algorithm))
    .join('; ');
}

/** For --json. It holds no key and no signed content. */
export function signatureDetails(signature: VerifiedSignature<ReferenceDetails>): object {
  const { index, algorithm, certificate } = signature;
  const { subject, issuer, serialNumber, notBefore, notAfter, fingerprint } = certificate ?? {};
  const shown = certificate && { subject, issuer, serialNumber, notBefore, notAfter, fingerprint };
  const [references, manifestReferences] = [signature.references, signature.manifestReferences].map((list) =>
    list?.map(({ uri, id, type, digest, coversDocument }) => ({ uri, id, type, digest, coversDocument })),
  );
  return { index, algorithm, certificate: shown, references, manifestReferences };
}
