// A Signer that the caller wrote by hand, which has only the published members.

import { fromStrictDer } from '../algorithms/p1363';
import { requireAlgorithm, type SignatureAlgorithm } from '../algorithms/signatures';
import { invalidArgument, XmlSealError } from '../errors';
import { asBytes } from '../runtime/bytes';
import type { Awaitable } from '../runtime/types';
import { createRemoteSigner } from './remote';
import type { Signer } from './signer';

/** P-521's, the longest in the table of curves. */
const LONGEST_ORDER = 66;

export function checkSigner(signer: Signer | undefined, call: string): asserts signer is Signer {
  if (typeof signer?.sign === 'function' && typeof signer.algorithm === 'string') return;
  throw invalidArgument(`${call} needs a signer, from await createSigner or await createRemoteSigner.`);
}

export const methodOf = (signer: Signer): SignatureAlgorithm => signer.method ?? requireAlgorithm(signer.algorithm);

/** A Signer with its inner members. One of the caller's own is treated as a remote one, and its values are checked. */
export function completeSigner(signer: Signer): Awaitable<Signer> {
  if (signer.method) return signer;
  const { algorithm, certificates = [] } = signer;
  if (certificates.length === 0) return withoutCertificate(signer);
  return createRemoteSigner({
    algorithm,
    certificate: certificates,
    sign: (data, { signal }) => signer.sign(data, { signal }),
  });
}

/** With no public key, a value cannot be checked or converted. It is only refused if it cannot be right. */
function withoutCertificate(signer: Signer): Signer {
  const method = methodOf(signer);
  const { keyType: type } = method;
  return {
    algorithm: method.name,
    certificates: [],
    method,
    publicKey: { type, role: 'private', bits: 0, handle: undefined },
    async sign(data, options) {
      const value = asBytes(await signer.sign(data, options));
      const isDer = value && (type === 'ec' || type === 'dsa') && fromStrictDer(value, LONGEST_ORDER);
      if (value?.length && !isDer) return value;
      const fault = isDer
        ? 'DER, where r‖s is needed. Give it its certificate, or convert with derToP1363'
        : 'no bytes';
      throw new XmlSealError('ERR_SIGNER_FAILED', `The signer returned ${fault}.`);
    },
  };
}
