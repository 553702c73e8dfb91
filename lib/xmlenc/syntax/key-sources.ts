// XML Encryption §3.5: the elements that say where the key of an EncryptedData or EncryptedKey comes from.

import { DSIG, WSSE, XMLENC, XMLENC11, XMLSEC_MORE } from '../../algorithms/uris';
import type { Context } from '../../dsig/context';
import { parseTarget } from '../../dsig/references/dereference';
import { excerpt, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import { trimSpace } from '../../xml/chars';
import { TextMap } from '../../xml/tree/text-map';
import { findElements, keyInfoOf } from './elements';

/** The children of KeyInfo that give a key by themselves. The last is xmlsec's form for ML-KEM, which is refused. */
const SOURCES = [
  [XMLENC, 'EncryptedKey'],
  [XMLENC, 'AgreementMethod'],
  [XMLENC11, 'DerivedKey'],
  [XMLSEC_MORE, 'EncapsulationMechanism'],
] as const;

/** The EncryptedKeys of a document, by the ways in which they are found from elsewhere. */
interface Index {
  readonly byCarriedName: TextMap<number[]>;
  /** By the element that their ReferenceList points to. */
  readonly byReference: Map<number, number[]>;
  /** Those with no ReferenceList, by their parent. */
  readonly byParent: Map<number, number[]>;
}

function add<K>(
  map: { get(key: K): number[] | undefined; set(key: K, value: number[]): unknown },
  key: K,
  element: number,
): void {
  const known = map.get(key);
  if (known) known.push(element);
  else map.set(key, [element]);
}

/** Finds the sources of keys in one document. */
export class KeySources {
  private index: Index | undefined;

  /** Many EncryptedData can each point to many keys, so the links that are followed are bounded in all as well. */
  private linksLeft: number;

  constructor(private readonly context: Context) {
    this.linksLeft = 100 * context.parsing.limits.maxReferences + context.tree.sourceEnd / 100;
  }

  /** The sources that KeyInfo holds or points to, and the EncryptedKeys whose ReferenceList points here. */
  of(encrypted: number): number[] {
    const { tree } = this.context;
    const keyInfo = keyInfoOf(tree, encrypted);
    const sources = new Set<number>();
    const take = (elements: readonly number[] = []): void => {
      for (const element of elements) if (element !== encrypted) sources.add(element);
      this.count(elements.length, sources.size);
    };
    for (const child of keyInfo === undefined ? [] : tree.children(keyInfo)) take(this.follow(child));
    if (this.context.ids.of(encrypted) !== undefined) take(this.indexed().byReference.get(encrypted));
    return [...sources];
  }

  /** SAML 2.0 core §2.2.4 lets EncryptedKeys stand beside an EncryptedData with nothing to link them. */
  beside(encryptedData: number): readonly number[] {
    const siblings = this.indexed().byParent.get(this.context.tree.parent(encryptedData)) ?? [];
    this.count(siblings.length, siblings.length);
    return siblings;
  }

  private count(links: number, keys: number): void {
    const { maxReferences } = this.context.parsing.limits;
    if (keys > maxReferences)
      throw limitError('The number of keys offered for one ciphertext', 'maxReferences', maxReferences);
    if ((this.linksLeft -= links) < 0)
      throw limitError('The number of links to keys, in hundreds,', 'maxReferences', maxReferences);
  }

  private isSource(element: number): boolean {
    return SOURCES.some(([namespace, localName]) => this.context.tree.is(element, namespace, localName));
  }

  private follow(child: number): readonly number[] | undefined {
    const { tree } = this.context;
    if (this.isSource(child)) return [child];
    if (tree.is(child, DSIG, 'KeyName')) return this.indexed().byCarriedName.get(trimSpace(tree.text(child)));
    const isRetrieval = tree.is(child, DSIG, 'RetrievalMethod');
    const [link] = isRetrieval
      ? [child]
      : tree.is(child, WSSE, 'SecurityTokenReference')
        ? tree.childrenNamed(child, WSSE, 'Reference')
        : [];
    const target = link === undefined ? undefined : this.targetOf(link);
    return target !== undefined && this.isSource(target) ? [target] : undefined;
  }

  /** The element that a link's URI names by its ID. Nothing outside the document is followed. */
  private targetOf(link: number): number | undefined {
    const { tree, ids } = this.context;
    const uri = tree.attribute(link, 'URI') ?? '';
    // Some senders leave out the "#".
    const id = uri.startsWith('#') ? parseTarget(uri)?.id : uri;
    return id ? ids.find(id) : undefined;
  }

  /** Why KeyInfo leads to no key, if that is because a RetrievalMethod points to none. */
  brokenLink(encrypted: number): XmlSealError | undefined {
    const { tree } = this.context;
    const keyInfo = keyInfoOf(tree, encrypted);
    const [link] = keyInfo === undefined ? [] : tree.childrenNamed(keyInfo, DSIG, 'RetrievalMethod');
    if (link === undefined) return undefined;
    const uri = excerpt(tree.attribute(link, 'URI') ?? '');
    const message = `The RetrievalMethod "${uri}" points to no EncryptedKey in this document. Decrypt the whole message that holds both.`;
    return new XmlSealError('ERR_REFERENCE_UNRESOLVED', message);
  }

  private indexed(): Index {
    if (this.index) return this.index;
    const { tree } = this.context;
    const index: Index = { byCarriedName: new TextMap(), byReference: new Map(), byParent: new Map() };
    for (const key of findElements(tree, 'EncryptedKey')) {
      for (const name of tree.childrenNamed(key, XMLENC, 'CarriedKeyName')) {
        if (!tree.hasChildElements(name)) add(index.byCarriedName, trimSpace(tree.text(name)), key);
      }
      const links = tree.childrenNamed(key, XMLENC, 'ReferenceList').flatMap((list) => tree.children(list));
      if (links.length === 0) add(index.byParent, tree.parent(key), key);
      for (const link of links) {
        const target = this.targetOf(link);
        if (target !== undefined) add(index.byReference, target, key);
      }
    }
    return (this.index = index);
  }
}
