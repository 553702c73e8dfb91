import { hashForCurve } from '../algorithms/curves';
import { requireAlgorithm, type SignatureAlgorithm } from '../algorithms/signatures';
import { checkAborted, excerpt, reasonOf, XmlSealError } from '../errors';
import { importCertificates, importHmacKey, importPrivateKey, type KeyInput } from '../keys/import';
import { type Certificate, describeKey, type Key, keyTypeName } from '../keys/key';
import type { Provider } from '../providers/provider';
import { equalBytes } from '../runtime/bytes';
import { providerFor } from './registry';

/** A key that is ready to sign, with its algorithm and certificates. Make one and reuse it. */
export interface Signer {
  /** The algorithm's short name, such as `rsa-sha256`. */
  readonly algorithm: string;
  /** The signer's own certificate, then the rest of its chain. */
  readonly certificates: readonly Certificate[];
  /** Signs bytes. A DSA or ECDSA value is r‖s. */
  sign(data: Uint8Array, options?: { signal?: AbortSignal }): Promise<Uint8Array>;
  /** @internal */
  readonly method: SignatureAlgorithm;
  /** @internal What is public about the key. */
  readonly publicKey: Key;
}

/** Options of {@link createSigner}. */
export interface SignerOptions {
  /** The key's certificate, alone or with its chain. */
  readonly certificate?: KeyInput | readonly KeyInput[];
  readonly passphrase?: string;
  /** A short name, URI or JCA name. By default the one that fits the key. */
  readonly algorithm?: string;
  readonly provider?: Provider;
}

function defaultAlgorithm({ type, curve }: Key): SignatureAlgorithm {
  if (curve) return requireAlgorithm(`ecdsa-${hashForCurve(curve)}`);
  return requireAlgorithm(type.startsWith('ed') ? type : `${type}-sha256`);
}

async function chainOf(key: Key, given: SignerOptions['certificate']): Promise<Certificate[]> {
  const certificates = (await Promise.all([given ?? []].flat().map(importCertificates))).flat();
  if (certificates.length === 0) return [];
  const own = certificates.find(({ publicKey }) => key.spki && publicKey.spki && equalBytes(key.spki, publicKey.spki));
  if (own) return [own, ...certificates.filter((other) => other !== own)];
  throw new XmlSealError(
    'ERR_KEY_CERTIFICATE_MISMATCH',
    `The key does not match the certificate for "${excerpt(certificates[0].subject)}". Give the certificate of this key.`,
  );
}

/**
 * Makes a signer from a private key, or from a secret if `algorithm` is an HMAC.
 *
 * @example
 * ```ts
 * const signer = await createSigner(privateKey, { certificate });
 * ```
 */
export async function createSigner(privateKey: KeyInput, options: SignerOptions = {}): Promise<Signer> {
  const named = options.algorithm === undefined ? undefined : requireAlgorithm(options.algorithm);
  const key = await (named?.keyType === 'hmac'
    ? importHmacKey(privateKey)
    : importPrivateKey(privateKey, options.passphrase));
  if (key.role === 'public')
    throw new XmlSealError('ERR_KEY_UNSUITABLE', 'This is a public key. Signing needs the private key.');
  const method = named ?? defaultAlgorithm(key);
  if (method.keyType !== key.type) {
    const message = `${method.name} needs an ${keyTypeName(method.keyType)} key, and this one is ${describeKey(key)}.`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
  }
  const provider = options.provider ?? providerFor(method, key);
  return Object.freeze({
    algorithm: method.name,
    certificates: await chainOf(key, options.certificate),
    method,
    publicKey: { ...key, handle: undefined },
    async sign(data: Uint8Array, { signal }: { signal?: AbortSignal } = {}) {
      checkAborted(signal);
      try {
        return await provider.sign(method, key, data, { signal });
      } catch (cause) {
        if (cause instanceof XmlSealError) throw cause;
        throw new XmlSealError('ERR_SIGNER_FAILED', `Signing with ${method.name} failed: ${reasonOf(cause)}.`, {
          cause,
        });
      }
    },
  });
}
