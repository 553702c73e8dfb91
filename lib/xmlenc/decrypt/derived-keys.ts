// XML Encryption 1.1 §3.5.2 and §5.6: the candidates for a key that is derived from a master key or an agreement.

import { KEY_AGREEMENTS, type SymmetricCipher } from '../../algorithms/encryption';
import { XMLENC } from '../../algorithms/uris';
import { agreeWith, obstacleTo, orRandomKey } from '../../engine/encryption';
import type { UnwrappedKey } from '../../engine/rsa-padding';
import { option, unsupported, words } from '../../errors';
import { describeKey, type Key } from '../../keys/key';
import { exportKey } from '../../keys/native';
import { agreementFor, keyRequired } from '../keys';
import { algorithmOf, malformed, optionalChild } from '../syntax/elements';
import { deriveKey, readKeyDerivation } from '../syntax/key-derivation';
import type { Candidate, ObtainedKey, TaskInput } from './candidates';
import { isLegacyHash, legacyRefusal, noPrivateKey } from './receiver';
import type { Scope } from './scope';

/** A KeyDerivationMethod that is accepted, for the key of one cipher. */
interface Derivation {
  readonly isForPassword: boolean;
  readonly iterations: number;
  /** All that the key depends on besides the secret. */
  readonly inputs: readonly TaskInput[];
  readonly derive: (secret: Uint8Array | undefined) => Promise<UnwrappedKey>;
}

function derivationIn({ call, context: { tree } }: Scope, source: number, cipher: SymmetricCipher): Derivation {
  const derivation = readKeyDerivation(tree, source);
  const { name, digest, salt, info, iterations, keyLength = cipher.keyLength } = derivation;
  if (isLegacyHash(digest) && call.options.allowLegacy !== true) throw legacyRefusal(`${name} with ${digest.jcaName}`);
  if (keyLength !== cipher.keyLength)
    throw malformed(tree, source, `derives ${keyLength} bytes, and ${cipher.name} needs ${cipher.keyLength}`);
  return {
    isForPassword: name === 'pbkdf2',
    iterations,
    inputs: [name, digest.name, salt, info, iterations, keyLength],
    derive: async (secret) => orRandomKey(secret && (await deriveKey(derivation, secret, keyLength)), keyLength),
  };
}

export async function fromMasterKey(scope: Scope, source: number, cipher: SymmetricCipher): Promise<Candidate> {
  const { call } = scope;
  const { isForPassword, iterations, inputs, derive } = derivationIn(scope, source, cipher);
  const { password, secretKey } = await call.keys();
  const secret = (isForPassword ? password : undefined) ?? (secretKey && exportKey(secretKey.key)?.bytes);
  if (!secret) {
    throw keyRequired(
      isForPassword
        ? words`The data is encrypted under a password. Pass ${option('password')}.`
        : words`The data's key is derived from a master key. Pass that key's bytes as ${option('secretKey')}.`,
    );
  }
  const run = (): Promise<ObtainedKey> => call.unwrapping(cipher.keyLength, () => derive(secret));
  return { outcome: call.tasks.task(inputs, { iterations, run }) };
}

/** The sender's public key from OriginatorKeyInfo or, if that only names it, those that the caller knows. */
async function originatorsOf({ call, context, keyInfos }: Scope, source: number): Promise<readonly Key[]> {
  const embedded = await keyInfos.keysIn(optionalChild(context.tree, source, XMLENC, 'OriginatorKeyInfo'));
  const own = embedded.map(({ key }) => key).filter(agreementFor);
  const keys = own.length > 0 ? own : (await call.keys()).originators;
  if (keys.length > 0) return keys;
  const advice = words`If it only names one, pass that key in ${option('originators')}.`;
  throw keyRequired(words`The key agreement holds no valid public key of its sender. ${advice}`);
}

export async function fromAgreement(scope: Scope, source: number, cipher: SymmetricCipher): Promise<Candidate[]> {
  const { call, context, keyInfos } = scope;
  const uri = algorithmOf(context.tree, source);
  if (!KEY_AGREEMENTS.some((row) => row.uri === uri))
    throw unsupported('The key agreement', uri, 'Ask the sender for ECDH-ES or RSA-OAEP.');
  const { iterations, inputs, derive } = derivationIn(scope, source, cipher);
  const keys = await call.keys();
  const originators = await originatorsOf(scope, source);
  const candidates = [];
  for (const [index, privateKey] of keys.privateKeys.entries()) {
    const { type, curve } = privateKey.key;
    const agreement = agreementFor(privateKey.key);
    const isNamed = keyInfos.names(optionalChild(context.tree, source, XMLENC, 'RecipientKeyInfo'), privateKey);
    for (const originator of originators) {
      if (!agreement || originator.type !== type || originator.curve !== curve) continue;
      const agree = async (): Promise<UnwrappedKey> => {
        const secret = await agreeWith(agreement, privateKey, originator, { signal: call.options.signal });
        return derive(secret).finally(() => secret?.fill(0));
      };
      const work = { privateKeyOperations: 1, iterations, run: () => call.unwrapping(cipher.keyLength, agree) };
      const outcome =
        obstacleTo(agreement, privateKey) ?? call.tasks.task([agreement.name, index, originator.spki, ...inputs], work);
      candidates.push({ outcome, isNamed });
    }
  }
  if (candidates.length > 0) return candidates;
  throw noPrivateKey(describeKey(originators[0]), keys);
}
