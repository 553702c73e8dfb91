// What a document says about its encryption. It takes no key, and nothing in it is verified.

import { ENCRYPTION_ALGORITHMS } from '../algorithms/encryption';
import { DSIG, XMLENC } from '../algorithms/uris';
import type { Context } from '../dsig/context';
import { XmlSealError } from '../errors';
import type { PublicKey } from '../keys/key';
import { trimSpace } from '../xml/chars';
import { isLegacyHash, legacyPartOf } from './decrypt/receiver';
import { findCipherData } from './syntax/cipher-data';
import { algorithmOf, findElements, keyInfoOf, optionalChild, requiredChild, TYPES } from './syntax/elements';
import { readEncryptionMethod } from './syntax/encryption-method';
import { readKeyDerivation } from './syntax/key-derivation';
import { KeyInfos } from './syntax/key-infos';
import { KeySources } from './syntax/key-sources';

/** One way to the content key. */
export interface RecipientOutline {
  /** What its receiver needs: a private key, `secretKey` or `password`. */
  needs?: 'private-key' | 'secret-key' | 'password';
  /** From the content key inwards, by short name or else URI, such as `kw-aes256`, `ecdh-es`, `concatkdf`. */
  readonly algorithms: string[];
  oaep?: { readonly hash: string; readonly mgfHash: string };
  /** The Recipient attribute of the EncryptedKey. */
  recipient?: string;
  keyName?: string;
  /** The certificate or key that KeyInfo holds. */
  publicKey?: PublicKey;
  /** In decimal, if KeyInfo names a certificate by X509IssuerSerial. */
  serialNumber?: string;
  needsAllowLegacy: boolean;
  /** Why the rest could not be read. */
  problem?: XmlSealError;
}

export interface EncryptedDataOutline {
  readonly element: number;
  readonly id: string | undefined;
  /** `bytes` for any other Type, or none. */
  readonly part: 'element' | 'content' | 'bytes';
  /** By short name, or else URI. */
  algorithm?: string;
  needsAllowCbc: boolean;
  needsAllowLegacy: boolean;
  /** The URI of its CipherReference, if it has one. */
  cipherReference?: string;
  readonly recipients: RecipientOutline[];
  /** Why the rest could not be read. */
  problem?: XmlSealError;
}

const nameOf = (uri: string): string => ENCRYPTION_ALGORITHMS.find((row) => row.uri === uri)?.name ?? uri;

/** Lets `fill` fill in as much of an outline as it can. */
async function filled<T extends { problem?: XmlSealError }>(
  outline: T,
  fill: (outline: T) => Promise<void>,
): Promise<T> {
  try {
    await fill(outline);
  } catch (error) {
    if (!(error instanceof XmlSealError) || error.code === 'ERR_LIMIT') throw error;
    outline.problem = error;
  }
  return outline;
}

class Outliner {
  private readonly sources: KeySources;
  private readonly keyInfos: KeyInfos;
  private readonly recipients = new Map<number, RecipientOutline>();

  constructor(private readonly context: Context) {
    this.sources = new KeySources(context);
    this.keyInfos = new KeyInfos(context);
  }

  data(element: number): Promise<EncryptedDataOutline> {
    const { tree, ids } = this.context;
    const type = tree.attribute(element, 'Type');
    const part = type === TYPES.element ? 'element' : type === TYPES.content ? 'content' : 'bytes';
    const blank: EncryptedDataOutline = {
      element,
      id: ids.of(element),
      part,
      needsAllowCbc: false,
      needsAllowLegacy: false,
      recipients: [],
    };
    return filled(blank, async (outline) => {
      const linked = this.sources.of(element);
      const sources = linked.length > 0 ? linked : this.sources.beside(element);
      for (const source of sources.length > 0 ? sources : [element])
        outline.recipients.push(await this.recipient(source));
      outline.algorithm = this.methodName(element);
      const { algorithm } = readEncryptionMethod(tree, element);
      outline.needsAllowCbc = algorithm.kind === 'cipher' && !algorithm.authenticated;
      outline.needsAllowLegacy = algorithm.legacy;
      const cipherData = findCipherData(tree, element);
      if (cipherData.isReference) outline.cipherReference = tree.attribute(cipherData.element, 'URI');
    });
  }

  private methodName(encrypted: number): string {
    const { tree } = this.context;
    return nameOf(algorithmOf(tree, requiredChild(tree, encrypted, XMLENC, 'EncryptionMethod')));
  }

  private async recipient(source: number): Promise<RecipientOutline> {
    const blank: RecipientOutline = { algorithms: [], needsAllowLegacy: false };
    const outline = this.recipients.get(source) ?? (await filled(blank, () => this.follow(blank, source)));
    this.recipients.set(source, outline);
    return outline;
  }

  /** Follows a source inwards to the key that a receiver holds. Of several sources, it takes the first. */
  private async follow(outline: RecipientOutline, source: number): Promise<void> {
    const { tree, parsing } = this.context;
    const kind = tree.localName(source);
    if (kind === 'EncryptedData') return this.name(outline, 'secret-key', keyInfoOf(tree, source));
    if (kind !== 'EncryptedKey') return this.derived(outline, source, kind === 'DerivedKey');
    outline.recipient ??= tree.attribute(source, 'Recipient');
    outline.algorithms.push(this.methodName(source));
    const { algorithm } = readEncryptionMethod(tree, source);
    outline.needsAllowLegacy ||= legacyPartOf(algorithm, true) !== undefined;
    if (algorithm.kind === 'key-transport') {
      outline.oaep = algorithm.oaep && { hash: algorithm.oaep.digest.name, mgfHash: algorithm.oaep.mgfDigest.name };
      return this.name(outline, 'private-key', keyInfoOf(tree, source));
    }
    const [inner] = this.sources.of(source);
    if (inner === undefined) return this.name(outline, 'secret-key', keyInfoOf(tree, source));
    if (outline.algorithms.length <= parsing.limits.maxEncryptionDepth) return this.follow(outline, inner);
  }

  private async derived(outline: RecipientOutline, source: number, isFromMasterKey: boolean): Promise<void> {
    const { tree } = this.context;
    if (!isFromMasterKey) {
      outline.algorithms.push(nameOf(algorithmOf(tree, source)));
      await this.name(outline, 'private-key', optionalChild(tree, source, XMLENC, 'RecipientKeyInfo'));
    }
    const { name, digest } = readKeyDerivation(tree, source);
    outline.algorithms.push(name);
    outline.needsAllowLegacy ||= isLegacyHash(digest);
    outline.needs ??= name === 'pbkdf2' ? 'password' : 'secret-key';
  }

  private async name(
    outline: RecipientOutline,
    needs: RecipientOutline['needs'],
    keyInfo: number | undefined,
  ): Promise<void> {
    const { tree } = this.context;
    outline.needs = needs;
    if (keyInfo === undefined) return;
    const [keyName] = tree.childrenNamed(keyInfo, DSIG, 'KeyName');
    outline.keyName = keyName === undefined ? undefined : trimSpace(tree.text(keyName));
    [outline.serialNumber] = this.keyInfos.serialNumbersIn(keyInfo);
    [outline.publicKey] = await this.keyInfos.keysIn(keyInfo);
  }
}

/** Each EncryptedData of a document, in order. Only a limit makes it throw. */
export async function outlineEncryption(context: Context): Promise<EncryptedDataOutline[]> {
  const outliner = new Outliner(context);
  const outlines = [];
  for (const element of findElements(context.tree, 'EncryptedData')) outlines.push(await outliner.data(element));
  return outlines;
}
