// Signing with a pause for the key operation, during which nothing but a string has to be kept.

import type { SignatureFormat } from '../../algorithms/p1363';
import { signatureLength } from '../../engine/external';
import { checkOptionsObject } from '../../engine/key-input';
import { createRemoteSigner, REMOTE_KEY_OPTIONS, type RemoteKeyOptions } from '../../engine/remote';
import { type Signer, signerFor } from '../../engine/signer';
import { invalidArgument } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import { type HeldKey, heldKey } from '../../providers/held-key';
import { toBase64 } from '../../runtime/base64';
import { asBytes } from '../../runtime/bytes';
import { digest, utf8Bytes, utf8Text } from '../../runtime/platform';
import type { XmlInput } from '../../xml/parser/parse';
import { checkSignOptions, SIGN_OPTIONS } from './option-names';
import type { SignOptions } from './options';
import { prepare, type Prepared } from './prepare';
import { readState, writeState } from './two-step-state';

/** Options of {@link prepareSignature}: those of `sign`, with the public side of the key instead of a signer. */
export interface PrepareSignatureOptions extends Omit<SignOptions, 'signer'>, RemoteKeyOptions {}

const PREPARE_OPTIONS: OptionTable<PrepareSignatureOptions> = { ...SIGN_OPTIONS, ...REMOTE_KEY_OPTIONS };

/** A signature that lacks only its value. */
export interface PreparedSignature {
  /** The short name of the algorithm to sign with. */
  readonly algorithm: string;
  /** The bytes to sign. */
  readonly data: Uint8Array;
  /** The digest of `data` under the algorithm's hash, for a signer that wants that. Absent if it has no hash. */
  readonly digest: Uint8Array | undefined;
  /** What {@link completeSignature} needs, in any process. It holds the whole document, and no secret. */
  readonly state: string;
}

/**
 * The first step of signing with a key that answers later, such as a person's smart card.
 *
 * @example
 * ```ts
 * const { data, state } = await prepareSignature(xml, { certificate });
 * // Keep state and hand out data. Then, wherever the value arrives:
 * const signed = await completeSignature(state, value);
 * ```
 */
export async function prepareSignature(xml: XmlInput, options: PrepareSignatureOptions): Promise<PreparedSignature> {
  checkOptionsObject(options, 'prepareSignature', '{ certificate }');
  checkSignOptions(options, PREPARE_OPTIONS);
  return prepareForKey(options, (signer) => prepare(xml, { ...options, signer }));
}

/**
 * The first step for any kind of document. {@link completeSignature} is the second step for all of them.
 *
 * @param prepareWith - does all but the key operation, given a signer that has only the public side of the key
 */
export async function prepareForKey(
  { algorithm, parameters, certificate, publicKey }: RemoteKeyOptions,
  prepareWith: (signer: Signer) => Promise<Prepared>,
): Promise<PreparedSignature> {
  const remote = await createRemoteSigner({ algorithm, parameters, certificate, publicKey, sign: () => NO_VALUE });
  const { signer, signedInfo, finish } = await prepareWith(algorithm === undefined ? await unbound(remote) : remote);
  const { method } = signer;
  // The value's length is known, so the document is written now. Two that differ only in the value show where it goes.
  const length = signatureLength(method, signer.publicKey);
  const written = [0x00, 0xff].map((byte) => finish(new Uint8Array(length).fill(byte)));
  const [document, other] = written.map((output) => (typeof output === 'string' ? utf8Bytes(output) : output));
  const offset = document.findIndex((byte, index) => byte !== other[index]);
  const stride = 1 + document.subarray(offset + 1).findIndex((byte, index) => byte !== other[offset + 1 + index]);
  const isText = typeof written[0] === 'string';
  const spki = signer.publicKey.spki as Uint8Array;
  return {
    algorithm: method.name,
    data: new Uint8Array(signedInfo),
    digest: method.digest && (await digest(method.digest.name, signedInfo)),
    state: await writeState({ method, spki, signedInfo, document, isText, offset, stride }),
  };
}

const NO_VALUE = new Uint8Array(0);

/** A remote signer is bound to one algorithm. Where the caller named none, a template may choose any that fits the key. */
function unbound(signer: Signer): Promise<Signer> {
  const held = heldKey(signer) as HeldKey;
  return signerFor(signer.method, { ...held, provider: { ...held.provider, supports: () => true } });
}

/**
 * The second step: checks the value against the public key, and gives the signed document as `sign` would have.
 *
 * @param state - from {@link prepareSignature}
 * @param signature - a DSA or ECDSA value may be DER or r‖s, unless `format` says which
 */
export async function completeSignature(
  state: string,
  signature: Uint8Array | ArrayBuffer,
  options: { readonly format?: SignatureFormat } = {},
): Promise<string | Uint8Array> {
  checkOptionsObject(options, 'completeSignature', '{ format: "der" }');
  checkOptionNames(options, { format: 'guarded' });
  const bytes = asBytes(signature);
  if (!bytes) throw invalidArgument('The signature must be bytes. Decode base64 or hex first.');
  const { algorithm, parameters, spki, signedInfo, document, isText, offset, stride } = await readState(state);
  const { format } = options;
  const signer = await createRemoteSigner({ algorithm, parameters, publicKey: spki, format, sign: () => bytes });
  const value = toBase64(await signer.sign(signedInfo));
  for (let i = 0; i < value.length; i++) document[offset + i * stride] = value.charCodeAt(i);
  return isText ? utf8Text(document) : document;
}
