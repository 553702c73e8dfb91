// Copies the shape of a sample's Signature. The sample is untrusted, so only what the tables here list is copied, and it
// is written anew: no comment, processing instruction or entity gets through.

import { DSIG, DSIG11, MORE_2007, WSSE } from '../../../algorithms/uris';
import { EXCLUSIVE } from '../../../c14n/method';
import { excerpt, option, type Wording, words } from '../../../errors';
import { utf8Text } from '../../../runtime/platform';
import { trimSpace } from '../../../xml/chars';
import { escapeXml } from '../../../xml/escape';
import type { Ids } from '../../../xml/tree/ids';
import { Kind } from '../../../xml/tree/table';
import type { Tree } from '../../../xml/tree/tree';
import { FILTER2 } from '../../references/transforms/xpath';
import { XPOINTER } from '../../references/transforms/xpointer';
import { isXades } from '../template/signed-properties';

/**
 * `shape`: its children are copied, and it may hold no text. `text`: its text is part of the format, and is copied too.
 * `empty`: what it holds is the sample's own, and signing writes ours. `optional`: it is left out, and nothing is lost.
 */
type Rule = 'shape' | 'text' | 'empty' | 'optional';

const XADES = 'XAdES';

/** Local names by namespace and rule. */
const RULES: Partial<Record<string, Partial<Record<Rule, string>>>> = {
  [DSIG]: {
    shape:
      'SignedInfo CanonicalizationMethod SignatureMethod Reference Transforms Transform DigestMethod KeyInfo X509Data ' +
      'X509IssuerSerial Object Manifest',
    text: 'XPath HMACOutputLength',
    empty:
      'DigestValue SignatureValue KeyName KeyValue X509Certificate X509IssuerName X509SerialNumber X509SubjectName X509SKI',
  },
  [DSIG11]: { empty: 'DEREncodedKeyValue X509Digest' },
  [MORE_2007]: { shape: 'RSAPSSParams MaskGenerationFunction', text: 'SaltLength TrailerField' },
  [EXCLUSIVE]: { shape: 'InclusiveNamespaces' },
  [FILTER2]: { text: 'XPath' },
  [XPOINTER]: { text: 'XPointer' },
  [WSSE]: { shape: 'SecurityTokenReference' },
  [XADES]: {
    shape:
      'QualifyingProperties SignedProperties SignedSignatureProperties SigningCertificate SigningCertificateV2 Cert ' +
      'CertDigest IssuerSerial SignaturePolicyIdentifier SignaturePolicyImplied SignaturePolicyId SigPolicyId SigPolicyHash ' +
      'SigPolicyQualifiers SigPolicyQualifier SignedDataObjectProperties DataObjectFormat ObjectIdentifier',
    text: 'Identifier SPURI MimeType Encoding',
    empty: 'SigningTime Description',
    optional: 'IssuerSerialV2',
  },
};

const ATTRIBUTES = 'Id Type URI Algorithm PrefixList Filter MimeType Encoding Target ObjectReference Qualifier'.split(
  ' ',
);
/** A sample repeats these for each certificate of its own chain. */
const PER_CERTIFICATE = ['X509Certificate', 'X509IssuerSerial', 'X509SubjectName', 'X509SKI', 'X509Digest', 'Cert'];

/** Naming a line takes a pass over the sample. */
const MOST_OBSTACLES = 10;

/** Stands for the document in the copy of an enveloping Signature. XML cannot hold this character. */
export const DOCUMENT = '\0';

/** What the copy is to differ in. */
export interface Changes {
  readonly signature: number;
  /** The new URI of each Reference that has one. */
  readonly uris: ReadonlyMap<number, string>;
  /** Elements to leave out. */
  readonly omit: readonly number[];
  /** The element that an enveloping Signature holds. */
  readonly content: number | undefined;
  /** How many certificates stand for a chain in the sample. */
  readonly chainLength: number;
  readonly hasKeyName: boolean;
  /** Those of the document that gets the copy. */
  readonly ids: Ids;
}

/** An element's own namespace declarations. */
export function declarationsOf(tree: Tree, element: number): number[] {
  const rows = [];
  for (
    let row = tree.next(element);
    row < tree.after(element) && tree.kind(row) === Kind.Declaration;
    row = tree.next(row)
  )
    rows.push(row);
  return rows;
}

export class Copier {
  /** Sentences, each on a part that only the sample's signer could write. It is copied with nothing in it. */
  readonly obstacles: Wording[] = [];
  private readonly seen = new Set<string>();
  /** The prefixes that the copy uses and does not declare. */
  private readonly inherited = new Set<string>();

  constructor(
    private readonly tree: Tree,
    private readonly changes: Changes,
  ) {}

  /** @param scope - the namespaces where the copy will stand */
  copy(top: number, scope: ReadonlyMap<string, string>): string {
    const { tree } = this;
    const markup = this.element(top, new Set());
    const theirs = tree.namespacesAt(tree.parent(top));
    const declarations = [...this.inherited]
      .filter((prefix) => (prefix === '' || theirs.has(prefix)) && theirs.get(prefix) !== scope.get(prefix))
      .map((prefix) => ` xmlns${prefix && ':'}${prefix}="${escapeXml(theirs.get(prefix) ?? '')}"`);
    const nameEnd = 1 + tree.name(top).length;
    return markup.slice(0, nameEnd) + declarations.join('') + markup.slice(nameEnd);
  }

  private ruleOf(element: number): Rule | undefined {
    const { tree, changes } = this;
    if (tree.contains(element, changes.signature)) return 'shape';
    // A policy's digest is that of a public document, which we sign under too.
    if (tree.is(element, DSIG, 'DigestValue') && tree.localName(tree.parent(element)) === 'SigPolicyHash')
      return 'text';
    const rules = RULES[isXades(tree, element) ? XADES : tree.binding(element).uri] ?? {};
    const name = tree.localName(element);
    return (Object.keys(rules) as Rule[]).find((rule) => rules[rule]?.split(' ').includes(name));
  }

  private refuse(element: number, cause: Wording): void {
    if (this.obstacles.length === MOST_OBSTACLES) return;
    this.obstacles.push(words`Its <${excerpt(this.tree.name(element))}> on line ${this.tree.line(element)} ${cause}.`);
  }

  /** @param outer - the prefixes that the copy has declared around the element */
  private element(element: number, outer: ReadonlySet<string>, isForeign = false): string {
    const { tree, changes } = this;
    if (element === changes.content) return DOCUMENT;
    const localName = tree.localName(element);
    const rule = isForeign ? 'shape' : this.ruleOf(element);
    if (rule === 'optional' || changes.omit.includes(element) || this.isRepeated(element)) return '';
    if (rule === undefined) this.refuse(element, "is particular to the sample's signer or content");
    if (localName === 'KeyName' && rule && !changes.hasKeyName)
      this.refuse(element, words`names the key of its own signer. Pass yours in ${option('keyInfo.keyName')}`);
    const isUnknown = isForeign || rule === undefined;
    const declared = new Set(outer);
    const attributes = this.attributes(element, declared, isUnknown);
    this.use(tree.binding(element).prefix.name, declared);
    const content = rule === 'empty' ? '' : this.content(element, rule === 'text', declared, isUnknown);
    if (localName === 'X509Data' && tree.hasChildElements(element) && trimSpace(content) === '') return '';
    const name = tree.name(element);
    const [close] = / ?\/?>$/.exec(utf8Text(tree.bytes, tree.start(element), tree.startTagEnd(element))) ?? ['>'];
    const markup = `<${name}${attributes}${close}${close.endsWith('/>') ? '' : `${content}</${name}>`}`;
    return localName === 'X509Certificate' && this.hasChain(element) ? markup.repeat(changes.chainLength) : markup;
  }

  private isRepeated(element: number): boolean {
    const name = this.tree.localName(element);
    const isRepeated = this.seen.has(name);
    if (PER_CERTIFICATE.includes(name)) this.seen.add(name);
    return isRepeated;
  }

  private hasChain(certificate: number): boolean {
    const { tree } = this;
    const data = tree.childrenNamed(tree.parent(tree.parent(certificate)), DSIG, 'X509Data');
    return data.flatMap((one) => tree.childrenNamed(one, DSIG, 'X509Certificate')).length > 1;
  }

  private use(prefix: string, declared: ReadonlySet<string>): void {
    if (!declared.has(prefix)) this.inherited.add(prefix);
  }

  /** An XPath expression may use any prefix that is in scope. */
  private usePrefixesIn(expression: string, declared: ReadonlySet<string>): void {
    for (const word of expression.split(/[^\p{L}\p{N}_.:-]+|::/u))
      if (word.includes(':')) this.use(word.slice(0, word.indexOf(':')), declared);
  }

  /** The declarations and attributes in the order in which they are written. It adds to `declared`. */
  private attributes(element: number, declared: Set<string>, isUnknown: boolean): string {
    const { tree, changes } = this;
    const declarations = declarationsOf(tree, element);
    for (const row of declarations) declared.add(tree.binding(row).prefix.name);
    // An element around the Signature is the document's, and its attributes are content.
    const attributes = isUnknown || element < changes.signature ? [] : tree.attributes(element);
    const write = (row: number): string => {
      const value = declarations.includes(row) ? tree.value(row) : this.attributeValue(element, row, declared);
      return value === undefined ? '' : ` ${tree.name(row)}="${escapeXml(value)}"`;
    };
    return [...declarations, ...attributes]
      .sort((a, b) => tree.start(a) - tree.start(b))
      .map(write)
      .join('');
  }

  private attributeValue(element: number, attribute: number, declared: ReadonlySet<string>): string | undefined {
    const { tree, changes } = this;
    const name = tree.localName(attribute);
    const value = name === 'URI' ? changes.uris.get(element) : tree.value(attribute);
    if (value === undefined || !ATTRIBUTES.includes(name)) {
      this.refuse(element, `has the attribute ${excerpt(tree.name(attribute))}, which may be particular to the sample`);
      return undefined;
    }
    if (name === 'Id' && changes.ids.find(value) !== undefined)
      this.refuse(element, `has the Id "${excerpt(value)}", which the document has too`);
    const { prefix } = tree.binding(attribute);
    if (prefix.name !== '') this.use(prefix.name, declared);
    if (name === 'URI') this.usePrefixesIn(value, declared);
    return value;
  }

  private content(element: number, keepsText: boolean, declared: ReadonlySet<string>, isUnknown: boolean): string {
    const { tree } = this;
    let markup = '';
    for (let row = tree.contentStart(element), end = tree.after(element); row < end; row = tree.after(row)) {
      if (tree.kind(row) === Kind.Element) markup += this.element(row, declared, isUnknown);
      if (!tree.isText(row)) continue;
      const text = tree.value(row);
      if (trimSpace(text) === '') markup += text.replaceAll('\r', '&#xD;');
      else if (keepsText) markup += escapeXml(text).replaceAll('&#xA;', '\n');
      else if (!isUnknown) this.refuse(element, 'holds text of its own');
    }
    if (keepsText) this.usePrefixesIn(tree.text(element), declared);
    return markup;
  }
}
