// xmlseal/pkcs11: keys that stay on a smart card or HSM. It needs Node and the package graphene-pk11.

import { requireAlgorithm, SIGNATURE_ALGORITHMS } from '../algorithms/signatures';
import { XmlSealError } from '../errors';
import { type HeldKey, heldKey, standFor } from '../providers/held-key';
import { readRequest, type TokenOptions } from '../providers/pkcs11/options';
import { openToken } from '../providers/pkcs11/token';
import { originOf, type TokenKey } from '../providers/pkcs11/token-key';
import type { ObjectSelector } from '../providers/pkcs11/uri';
import { chooseAlgorithm, createSigner, type Signer, type SignerOptions } from './signer';

export type { CipherMode, CipherParameters } from '../providers/pkcs11/cipher/setup';
export { TokenCipher } from '../providers/pkcs11/cipher/token-cipher';
export type { TokenOptions } from '../providers/pkcs11/options';
export type { TokenInfo } from '../providers/pkcs11/slot';
export { listTokens, openToken, type Token, type TokenCertificate } from '../providers/pkcs11/token';
export type { TokenKey, UnwrappedKey } from '../providers/pkcs11/token-key';
export type { ObjectSelector, TokenSelector } from '../providers/pkcs11/uri';

/** Options of {@link createTokenSigner}. */
export interface TokenSignerOptions
  extends TokenOptions, ObjectSelector, Pick<SignerOptions, 'certificate' | 'algorithm' | 'parameters'> {}

/** A signer that has a token open. */
export interface TokenSigner extends Signer, AsyncDisposable {
  /** Lets waiting signatures finish, and closes the token. */
  close(): Promise<void>;
}

/** Refuses a key with the token's own reason, which says more than the engine can. */
function checkCanSign(tokenKey: TokenKey, { algorithm, parameters }: TokenSignerOptions): void {
  const { stored, provider } = originOf(tokenKey);
  const key = heldKey(tokenKey)?.key;
  if (!key || key.role === 'public' || !SIGNATURE_ALGORITHMS.some(({ keyType }) => keyType === key.type)) {
    const kind = key?.role === 'public' ? 'a public key' : `of a type or curve that cannot sign (${tokenKey.keyType})`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', `${stored.title} is ${kind}. Name a private key or an HMAC secret.`);
  }
  const named = algorithm === undefined ? undefined : requireAlgorithm(algorithm);
  const obstacle = provider.obstacle(chooseAlgorithm(named, parameters, key, [provider]), key);
  if (obstacle) throw obstacle;
}

/**
 * Opens a token and makes a signer from one of its keys. The certificate is the token's unless you give one.
 *
 * @param uri - a PKCS#11 URI (RFC 7512), or options that say the same
 * @example
 * ```ts
 * await using signer = await createTokenSigner('pkcs11:token=demo;object=signing?module-name=softhsm2', { pin });
 * const signed = await sign(xml, { signer });
 * ```
 */
export async function createTokenSigner(
  uri: string | TokenSignerOptions,
  options?: TokenSignerOptions,
): Promise<TokenSigner> {
  const request = readRequest(uri, options);
  const { certificate, algorithm, parameters } = request;
  const token = await openToken(request);
  try {
    const key = await token.findKey();
    checkCanSign(key, request);
    const signer = await createSigner(key, { certificate, algorithm, parameters });
    const close = (): Promise<void> => token.close();
    return standFor(Object.freeze({ ...signer, close, [Symbol.asyncDispose]: close }), heldKey(signer) as HeldKey);
  } catch (error) {
    await token.close();
    throw error;
  }
}
