// XML Encryption §5.5: the candidates for a key that is encrypted with RSA.

import type { KeyTransport } from '../../algorithms/encryption';
import { decryptKey, obstacleTo } from '../../engine/encryption';
import { capacityOf } from '../../engine/rsa-padding';
import type { XmlSealError } from '../../errors';
import type { PrivateKey } from '../keys';
import { keyInfoOf } from '../syntax/elements';
import type { TransportMethod } from '../syntax/encryption-method';
import { type Candidate, isTask, type ObtainedKey } from './candidates';
import { DecryptionFault } from './failure';
import { noPrivateKey } from './receiver';
import type { Scope } from './scope';

/** Some senders write the RSA value as a number, without its leading zeros. */
const DROPPED_ZEROS = 3;

/** An EncryptedKey that has been read. */
export interface TransportedKey {
  readonly element: number;
  readonly method: TransportMethod;
  /** Or why the receiver does not accept the method. */
  readonly ciphertext: Uint8Array | XmlSealError;
}

export async function fromKeyTransport(
  { call, context, keyInfos }: Scope,
  { element, method, ciphertext }: TransportedKey,
  keyLength: number,
): Promise<Candidate[]> {
  function outcomeOf(algorithm: KeyTransport, privateKey: PrivateKey, index: number): Candidate['outcome'] {
    if (ciphertext instanceof Error) return ciphertext;
    const size = Math.ceil(privateKey.key.bits / 8) || ciphertext.length;
    const missing = size - ciphertext.length;
    if (missing < 0 || missing > DROPPED_ZEROS || capacityOf(algorithm, size) < keyLength)
      return new DecryptionFault('no-key-fits');
    const { name, oaep } = algorithm;
    const inputs = [name, index, keyLength, oaep?.digest.name, oaep?.mgfDigest.name, oaep?.label, ciphertext];
    const { signal } = call.options;
    const run = (): Promise<ObtainedKey> =>
      call.unwrapping(keyLength, () => decryptKey(algorithm, privateKey, ciphertext, keyLength, { signal }));
    return obstacleTo(algorithm, privateKey) ?? call.tasks.task(inputs, { privateKeyOperations: 1, run });
  }

  const keys = await call.keys();
  const candidates = [];
  for (const [index, privateKey] of keys.privateKeys.entries()) {
    if (privateKey.key.type !== 'rsa') continue;
    const isNamed = keyInfos.names(keyInfoOf(context.tree, element), privateKey);
    const outcome = outcomeOf(method.algorithm, privateKey, index);
    candidates.push({ outcome, isNamed });
    // Where the method as it is written cannot be tried, saying so helps more than trying the other alone.
    if (method.alternative && isTask(outcome))
      candidates.push({ outcome: outcomeOf(method.alternative, privateKey, index), isNamed });
  }
  if (candidates.length > 0) return candidates;
  throw ciphertext instanceof Error ? ciphertext : noPrivateKey('RSA', keys);
}
