import type { DomNode } from '../../xml/dom/from-dom';
import type { XmlInput } from '../../xml/parser/parse';
import { checkSignOptions, SIGN_OPTIONS } from './option-names';
import type { SignOptions } from './options';
import { prepare, type Prepared } from './prepare';

/**
 * Signs a document, and changes no byte of it but to add the Signature. A string or DOM gives a string, and bytes give
 * bytes in the same encoding.
 *
 * @example
 * ```ts
 * const signed = await sign('<order id="7"/>', { signer });
 * ```
 */
export function sign(xml: string | DomNode, options: SignOptions): Promise<string>;
/** Signs a document given as bytes, and returns bytes in the same encoding. */
export function sign(xml: Uint8Array | ArrayBuffer, options: SignOptions): Promise<Uint8Array>;
/** Signs a document: bytes give bytes, and a string or a DOM gives a string. */
export function sign(xml: XmlInput, options: SignOptions): Promise<string | Uint8Array>;
export async function sign(xml: XmlInput, options: SignOptions): Promise<string | Uint8Array> {
  checkSignOptions(options, SIGN_OPTIONS);
  return signPrepared(await prepare(xml, options), options);
}

/** Does the key operation, once for each template if there are several, and finishes. */
export async function signPrepared(
  { signer, signedInfo, finish, next }: Prepared,
  { signal }: Pick<SignOptions, 'signal'>,
): Promise<string | Uint8Array> {
  const value = await signer.sign(signedInfo, { signal });
  return next ? signPrepared(await next(value), { signal }) : finish(value);
}
