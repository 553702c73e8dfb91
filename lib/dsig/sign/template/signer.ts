import { parametersOf } from '../../../algorithms/parameters';
import type { SignatureAlgorithm } from '../../../algorithms/signatures';
import { createSigner, type Signer } from '../../../engine/signer';
import { checkKeyFits } from '../../../engine/signing';
import { type Wording, wordingOf, words, XmlSealError } from '../../../errors';
import { heldKey } from '../../../providers/held-key';

const describe = (algorithm: SignatureAlgorithm): string => JSON.stringify([algorithm.name, parametersOf(algorithm)]);

/** The signer's key under the algorithm that a template's SignatureMethod names. */
export async function signerFor(algorithm: SignatureAlgorithm, signer: Signer): Promise<Signer> {
  if (describe(algorithm) === describe(signer.method)) return signer;
  const unsuitable = (cause: Wording): XmlSealError =>
    new XmlSealError('ERR_KEY_UNSUITABLE', words`The key does not fit the SignatureMethod. ${cause}`);
  try {
    checkKeyFits(algorithm, signer.publicKey);
  } catch (error) {
    throw unsuitable(wordingOf(error as XmlSealError));
  }
  const held = heldKey(signer);
  if (held?.provider.supports(algorithm, held.key)) {
    return createSigner(signer, { algorithm: algorithm.name, parameters: parametersOf(algorithm) });
  }
  const wanted = algorithm.name === signer.algorithm ? `${algorithm.name} with other parameters` : algorithm.name;
  throw unsuitable(`That is ${wanted}, and this signer is bound to ${signer.algorithm}. Make one for that algorithm.`);
}
