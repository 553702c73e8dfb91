import { checkSignOptions, outlineSignature, signDocument, type VerifiedSignature } from '../../dsig/profile-api';
import type { Signer } from '../../engine/signer';
import { invalidArgument, wordingOf, words, XmlSealError } from '../../errors';
import { LIMIT_OPTIONS, limitError, type Limits, resolveLimits } from '../../limits';
import { checkOptionNames } from '../../options';
import { utf8Text } from '../../runtime/platform';
import type { XmlInput } from '../../xml/parser/parse';
import type { Tree } from '../../xml/tree/tree';
import { parseWithoutDoctype, verifyEnveloped } from '../enveloped';
import { findSignature, type Payload, type PayloadKind, readEnvelope, writeEnvelope } from './envelope';
import {
  checkExpectations,
  describePayload,
  SIGN_OBJECT_OPTIONS,
  type SignObjectOptions,
  VERIFY_OBJECT_OPTIONS,
  type VerifyObjectOptions,
} from './expectations';
import { decodePayload, encodePayload } from './payload';

/** Who signed a SignedObject, and what they said about it. */
export interface VerifiedObject extends Pick<VerifiedSignature, 'algorithm' | 'key' | 'certificate' | 'chain'> {
  readonly kind: PayloadKind;
  readonly contentType: string;
  readonly purpose: string | undefined;
  readonly expires: Date | undefined;
}

/** The result of {@link SignedObject.verifyChain}. */
export interface VerifiedChain<Value = unknown> {
  /** A new copy of the innermost value. */
  readonly value: Value;
  /** Outermost first. */
  readonly layers: readonly VerifiedObject[];
}

const KIND = 'A SignedObject';

/**
 * An immutable, signed deep copy of a JSON value, bytes, an XML element or another SignedObject.
 *
 * @example
 * ```ts
 * const stored = (await SignedObject.sign({ user: 'ada' }, signer)).toString();
 * const value = await SignedObject.parse(stored).getObject({ keys: [certificate] });
 * ```
 */
export class SignedObject {
  /** The short name of the algorithm that the envelope names, such as `rsa-sha256`. */
  readonly algorithm: string;
  readonly #xml: string;
  readonly #signature: Uint8Array;

  private constructor(xml: XmlInput, limits: Partial<Limits> | undefined) {
    const context = parseWithoutDoctype(xml, { limits }, KIND);
    const outline = outlineSignature(context, findSignature(context));
    this.algorithm = outline.algorithm().name;
    this.#signature = outline.value();
    this.#xml = typeof xml === 'string' ? xml : rootText(context.tree);
    Object.freeze(this);
  }

  /** Copies `value` at once, and signs the copy. A value that would not come back equal is an `ERR_OBJECT_VALUE`. */
  static async sign(value: unknown, signer: Signer, options?: SignObjectOptions): Promise<SignedObject> {
    options ??= {};
    if (typeof signer?.sign !== 'function') {
      throw invalidArgument('The second argument must be a signer, such as await createSigner(privateKey).');
    }
    checkSignOptions({ ...options, signer }, SIGN_OBJECT_OPTIONS);
    const { keyInfo, limits, signal } = options;
    // XML §2.11: these line ends are all the same, and .NET cannot digest an escaped carriage return.
    const payload: Payload =
      value instanceof SignedObject
        ? { kind: 'signed-object', text: value.#xml.replace(/\r\n?/g, '\n') }
        : encodePayload(value, options);
    const envelope = writeEnvelope(describePayload(payload, options));
    return new SignedObject(await signDocument(envelope, { signer, keyInfo, limits, signal }), limits);
  }

  /** Reads an envelope and checks its shape. It verifies nothing, and decodes no payload. */
  static parse(xml: XmlInput, options?: { readonly limits?: Partial<Limits> }): SignedObject {
    checkOptionNames(options, LIMIT_OPTIONS);
    return new SignedObject(xml, options?.limits);
  }

  /** A copy of the raw signature value. A DSA or ECDSA value is r‖s. */
  get signature(): Uint8Array {
    return new Uint8Array(this.#signature);
  }

  /** Checks the signature, content type, purpose and expiry. It throws an XmlSealError unless all are right. */
  async verify(options: VerifyObjectOptions): Promise<VerifiedObject> {
    return (await open(this.#xml, options)).verified;
  }

  /**
   * Verifies, then returns a new copy of the value: JSON data, a Uint8Array, an xmldom Element, or a SignedObject
   * whose own signature has not been checked. `Value` is your word for its type, and is not checked.
   */
  async getObject<Value = unknown>(options: VerifyObjectOptions): Promise<Value> {
    const { payload } = await open(this.#xml, options);
    const isNested = payload.kind === 'signed-object';
    return (isNested ? SignedObject.parse(payload.text, options) : await decodePayload(payload, options)) as Value;
  }

  /**
   * Verifies nested objects from the outside in, and returns the innermost value.
   *
   * @param options - an array with the options of each layer, outermost first, which also fixes the number of layers;
   * or one set of options for any number of layers
   */
  async verifyChain<Value = unknown>(
    options: VerifyObjectOptions | readonly VerifyObjectOptions[],
  ): Promise<VerifiedChain<Value>> {
    const each = Array.isArray(options) ? (options as readonly VerifyObjectOptions[]) : undefined;
    if (each?.length === 0) throw invalidArgument('verifyChain needs the options of at least one layer.');
    const optionsOf = (index: number): VerifyObjectOptions => (each ? each[index] : (options as VerifyObjectOptions));
    const { maxSignatures } = resolveLimits(optionsOf(0)?.limits);
    const layers: VerifiedObject[] = [];
    for (let xml = this.#xml; layers.length < maxSignatures;) {
      const index = layers.length;
      const { payload, verified } = await open(xml, optionsOf(index)).catch(inLayer(index));
      layers.push(verified);
      const isLast = payload.kind !== 'signed-object';
      if (each && isLast !== (layers.length === each.length)) throw wrongLength(layers.length, each.length);
      if (isLast) return { value: (await decodePayload(payload, optionsOf(index))) as Value, layers };
      xml = payload.text;
    }
    throw limitError('The number of layers', 'maxSignatures', maxSignatures);
  }

  /** The envelope, to store or send. {@link SignedObject.parse} reads it back. */
  toString(): string {
    return this.#xml;
  }
}

/** Without the XML declaration, whose encoding no longer applies. */
function rootText(tree: Tree): string {
  return utf8Text(tree.bytes, tree.start(tree.root), tree.end(tree.root));
}

async function open(
  xml: string,
  options: VerifyObjectOptions,
): Promise<{ payload: Payload; verified: VerifiedObject }> {
  options ??= {};
  checkOptionNames(options, VERIFY_OBJECT_OPTIONS);
  const context = parseWithoutDoctype(xml, options, KIND);
  const { tree, signature } = await verifyEnveloped(context, findSignature(context), options);
  const envelope = readEnvelope(tree);
  checkExpectations(envelope, options);
  const { kind, contentType, purpose, expires } = envelope;
  const { algorithm, key, certificate, chain } = signature;
  return { payload: envelope, verified: { algorithm, key, certificate, chain, kind, contentType, purpose, expires } };
}

const inLayer =
  (index: number) =>
  (cause: unknown): never => {
    if (!(cause instanceof XmlSealError)) throw cause;
    throw new XmlSealError(cause.code, words`Layer ${index + 1}, counted from the outside: ${wordingOf(cause)}`, {
      cause,
    });
  };

function wrongLength(seen: number, expected: number): XmlSealError {
  const found = seen < expected ? `ends after layer ${seen}` : `goes on after layer ${seen}`;
  const message = `The chain ${found}, but options were given for ${expected}. Give one set of options for each layer.`;
  return new XmlSealError('ERR_OBJECT_TYPE', message);
}
