// All that a profile may use of xmlenc/. What a profile lacks is added here, for every profile.

import type { Context } from '../dsig/context';
import { invalidArgument, XmlSealError } from '../errors';
import type { Limits } from '../limits';
import { concatBytes } from '../runtime/bytes';
import { utf8Bytes } from '../runtime/platform';
import { parseUtf8 } from '../xml/parser/parse';
import { Kind } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import { Decryption } from './decrypt/decryption';
import type { ReceiverOptions } from './decrypt/options';
import { declarationsAt, nextContext, parsePlaintext } from './decrypt/plaintext';
import type { ReceiverKeys } from './decrypt/receiver';
import { createContentKey, writeEncryptedData } from './encrypt/content-key';
import { serialize } from './encrypt/encrypt';
import type { SenderOptions } from './encrypt/options';
import { findElements, TYPES } from './syntax/elements';

export { decryptionFailed } from './decrypt/failure';
export type { DecryptionKey, ReceiverOptions } from './decrypt/options';
export { loadReceiverKeys, type ReceiverKeys } from './decrypt/receiver';
export type { SenderOptions } from './encrypt/options';

/** An element that was decrypted, in a copy of its document in which it stands where the EncryptedData stood. */
export interface DecryptedElement {
  readonly context: Context;
  readonly element: number;
}

/** The decryptions of one call, which share one budget. */
export interface ProfileDecryption {
  /**
   * Decrypts an EncryptedData, whose plaintext must be one element whatever its Type says.
   *
   * @param isSigned - whether a verified signature covers the EncryptedData's parent whole, so that CBC is safe there
   */
  decryptElement(context: Context, encryptedData: number, isSigned: boolean): Promise<DecryptedElement>;
  /** Runs `work`. If it fails, and a key has been used by then, the error is the uniform one. */
  conceal<T>(work: () => T | Promise<T>): Promise<T>;
}

/** @param keys - those of `options`, if `loadReceiverKeys` has read them already */
export function startDecryption(options: ReceiverOptions, limits: Limits, keys?: ReceiverKeys): ProfileDecryption {
  const decryption = new Decryption(options, limits, keys);
  return {
    conceal: (work) => decryption.conceal(work),
    decryptElement: (context, encryptedData, isSigned) =>
      decryption.conceal(async () => {
        const { tree, parsing } = context;
        if (tree.isFromDtd(encryptedData))
          throw invalidArgument('An EncryptedData that comes from an entity cannot be replaced.');
        // Its transforms could probe what an earlier step decrypted, and would run before any signature has verified.
        if (findElements(tree, 'CipherReference').length > 0) {
          throw new XmlSealError(
            'ERR_REFERENCE_UNRESOLVED',
            'A CipherReference is not accepted in this kind of message. Ask the sender for a CipherValue.',
          );
        }
        const isCovered = (element: number): boolean => isSigned && tree.contains(tree.parent(encryptedData), element);
        const accept = (bytes: Uint8Array): Uint8Array => parsePlaintext(context, encryptedData, bytes, true).bytes;
        const [plaintext] = await decryption.decrypt(context, [encryptedData], isCovered, accept);
        const start = tree.start(encryptedData);
        const parts = [
          tree.bytes.subarray(0, start),
          plaintext,
          tree.bytes.subarray(tree.end(encryptedData), tree.sourceEnd),
        ];
        const whole = parseUtf8(parts, parsing);
        // The parent starts before the change, so it keeps its row.
        const element = whole
          .children(tree.parent(encryptedData))
          .find((child) => whole.start(child) >= start) as number;
        return { context: nextContext(context, whole), element };
      }),
  };
}

function ownDeclarations(tree: Tree, element: number): Set<string> {
  const names = new Set<string>();
  for (let row = tree.next(element); row < tree.size && tree.kind(row) === Kind.Declaration; row = tree.next(row))
    names.add(tree.name(row));
  return names;
}

/**
 * The EncryptedData for an element. Its plaintext declares every namespace that the element inherits, since many
 * receivers parse it by itself.
 */
export async function encryptElement(context: Context, element: number, options: SenderOptions): Promise<string> {
  const { tree } = context;
  let xml = serialize(context, element);
  // An element that had to be canonicalized declares them already.
  if (xml.buffer === tree.bytes.buffer) {
    const nameEnd = tree.nameEnd(element) - tree.start(element);
    const inherited = utf8Bytes(declarationsAt(context, element, ownDeclarations(tree, element)));
    xml = concatBytes([xml.subarray(0, nameEnd), inherited, xml.subarray(nameEnd)]);
  }
  return writeEncryptedData(await createContentKey(options), xml, TYPES.element, options.signal);
}
