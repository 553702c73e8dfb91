// The classes that xml-crypto instantiates. Its main calls are synchronous, so these go to node:crypto directly.

import { createPrivateKey, createPublicKey, hash, type KeyLike } from 'node:crypto';
import { types } from 'node:util';
import type { Digest } from '../../algorithms/digests';
import type { SignatureAlgorithm } from '../../algorithms/signatures';
import { atFullWidth } from '../../engine/check';
import { completeSigner, methodOf } from '../../engine/custom-signer';
import { providerFor } from '../../engine/registry';
import type { Signer } from '../../engine/signer';
import { checkKeyFits } from '../../engine/signing';
import { invalidArgument, reasonOf, XmlSealError } from '../../errors';
import type { Key } from '../../keys/key';
import { readKeyObject } from '../../keys/native';
import { heldKey } from '../../providers/held-key';
import { nodeProvider, signInPlace } from '../../providers/node/provider';
import { fromBase64, toBase64 } from '../../runtime/base64';
import { utf8Bytes } from '../../runtime/platform';
import { Policy } from '../../trust/algorithm-policy';

type Callback<T> = (error: Error | null, result?: T) => void;

interface SignaturePlugin {
  getAlgorithmName(): string | undefined;
  getSignature(signedInfo: string, privateKey: KeyLike, callback?: Callback<string>): string | undefined;
  verifySignature(signedInfo: string, key: KeyLike, value: string, callback?: Callback<boolean>): boolean | undefined;
}

export function hashPlugin({ name, uri }: Digest): new () => object {
  return class {
    getAlgorithmName = (): string => uri;
    getHash = (xml: string): string => hash(name, xml, 'base64');
  };
}

export function signaturePlugin(algorithm: SignatureAlgorithm, allowLegacy: boolean): new () => SignaturePlugin {
  return class implements SignaturePlugin {
    getAlgorithmName(): string | undefined {
      return algorithm.uri;
    }

    getSignature(signedInfo: string, privateKey: KeyLike, callback?: Callback<string>): string | undefined {
      return answer(callback, () => signNow(algorithm, load(algorithm, privateKey, 'private'), signedInfo));
    }

    verifySignature(
      signedInfo: string,
      key: KeyLike,
      value: string,
      callback?: Callback<boolean>,
    ): boolean | undefined {
      return answer(callback, () => {
        const publicKey = load(algorithm, key, 'public');
        new Policy({ allowLegacy }).checkKey(publicKey, () => 'The signature');
        const bytes = fromBase64(String(value));
        const signature = bytes && atFullWidth(bytes, publicKey);
        return !!signature && nodeProvider.verify(algorithm, publicKey, utf8Bytes(signedInfo), signature) === true;
      });
    }
  };
}

export function signerPlugin(signer: Signer): new () => SignaturePlugin {
  const held = heldKey(signer);
  const localKey = held?.provider === nodeProvider ? held.key : undefined;
  return class extends signaturePlugin(methodOf(signer), false) {
    async getSignatureAsync(signedInfo: string): Promise<string> {
      return toBase64(await (await completeSigner(signer)).sign(utf8Bytes(signedInfo)));
    }

    override getSignature(signedInfo: string, _key: KeyLike, callback?: Callback<string>): string | undefined {
      if (callback) return void this.getSignatureAsync(signedInfo).then((value) => callback(null, value), callback);
      if (localKey) return signNow(signer.method, localKey, signedInfo);
      throw invalidArgument(
        'This signer answers later. Call computeSignatureAsync, or pass computeSignature a callback.',
      );
    }
  };
}

/** No method without parameters makes the node provider wait. */
function signNow(algorithm: SignatureAlgorithm, key: Key, signedInfo: string): string {
  return toBase64(signInPlace(algorithm, key, utf8Bytes(signedInfo)) as Uint8Array);
}

/** The key's type must fit the method, which the document chose: node:crypto would go by the key alone. */
function load(algorithm: SignatureAlgorithm, input: KeyLike, role: 'private' | 'public'): Key {
  let keyObject;
  try {
    const create = role === 'private' ? createPrivateKey : createPublicKey;
    keyObject = types.isKeyObject(input) && input.type === role ? input : create(input as string);
  } catch (cause) {
    const message = `xml-crypto's ${role} key cannot be read: ${reasonOf(cause)}. Give it PEM or a KeyObject.`;
    throw new XmlSealError('ERR_KEY_INVALID', message, { cause });
  }
  const key = readKeyObject(keyObject) as Key;
  checkKeyFits(algorithm, key);
  providerFor(algorithm, key, [nodeProvider]);
  return key;
}

function answer<T>(callback: Callback<T> | undefined, work: () => T): T | undefined {
  if (!callback) return work();
  let result;
  try {
    result = work();
  } catch (error) {
    return void callback(error as Error);
  }
  return void callback(null, result);
}
