import type { CanonicalizationName } from '../../c14n/method';
import type { Signer } from '../../engine/signer';
import type { KeyInfoOptions } from '../../keyinfo/write';
import type { Place } from '../../xml/edit/splice';
import type { XmlInput } from '../../xml/parser/parse';
import type { Tree } from '../../xml/tree/tree';
import type { DocumentOptions } from '../context';

/** A canonicalization method by short name. Its URI does too. */
export type Canonicalization = CanonicalizationName | `${CanonicalizationName}-with-comments` | (string & {});

/** One step of a reference's transforms. */
export type TransformOptions =
  | 'enveloped-signature'
  | 'base64'
  | Canonicalization
  /** The XPath transform: keeps the nodes at which the expression is true. */
  | { readonly xpath: string }
  /** XPath Filter 2.0. */
  | { readonly filters: readonly { readonly filter: 'intersect' | 'subtract' | 'union'; readonly xpath: string }[] }
  /** Any transform by URI, with the content of its Transform element as XML. */
  | { readonly algorithm: string; readonly xml?: string };

/** Something to sign. Give `uri` or `xpath`. */
export interface ReferenceOptions {
  /** `""` for the document, `#id` for an element, Object or KeyInfo, or the URI of external data. */
  readonly uri?: string;
  /** Selects elements. Each gets a reference to its ID. */
  readonly xpath?: string;
  /** With `xpath`: gives an element that has no ID a random one, in an attribute of this name (`Id` if true). */
  readonly addId?: boolean | string;
  /** The content of an external `uri`. Without it, `resolve` is asked. */
  readonly data?: Uint8Array | string;
  /** The Reference's own Id and Type attributes. */
  readonly id?: string;
  readonly type?: string;
  /** These two default to the signature's. */
  readonly digest?: string;
  readonly inclusiveNamespaces?: readonly string[];
  /**
   * The exact transforms. By default XML in the document is canonicalized, after the enveloped-signature transform if
   * it holds the Signature, and external data is digested as it is.
   */
  readonly transforms?: readonly TransformOptions[];
}

/** A ds:Object. Give one of `xml`, `text` and `bytes`. It is signed only if a reference names its `id`. */
export interface ObjectOptions {
  readonly id?: string;
  readonly mimeType?: string;
  /** Markup, inserted as it is. */
  readonly xml?: string;
  readonly text?: string;
  /** Written as base64. */
  readonly bytes?: Uint8Array;
}

/** Options of {@link sign}. */
export interface SignOptions extends DocumentOptions {
  readonly signer: Signer;
  /**
   * Fill in the unsigned Signatures that the document holds: their digests, their values, and the children of KeyInfo
   * that are empty. The template decides the algorithm and all else about the Signature.
   */
  readonly template?: boolean;
  /** A document that another party signed. Sign in the same shape, over the elements at the same paths. */
  readonly like?: XmlInput;
  /** Which template to fill, or which signature of `like` to follow: an index from 0, `#id` or an XPath. By default all. */
  readonly signature?: number | string;
  /** Follow a sample in `like` even if it uses SHA-1, MD5 or RIPEMD-160. */
  readonly allowLegacy?: boolean;
  /** Default `enveloped`: the Signature goes in the document. `enveloping` wraps the root, and `detached` stands alone. */
  readonly form?: 'enveloped' | 'enveloping' | 'detached';
  /** What the input is called: its URI when detached (required), or `#id` of its Object when enveloping. */
  readonly uri?: string;
  /** What to sign. By default the whole input. */
  readonly references?: readonly ReferenceOptions[];
  /** Where an enveloped Signature goes, relative to the one element that `target` (`#id` or XPath) selects, or the root. */
  readonly placement?: {
    readonly target?: string;
    readonly position?: Place;
    /** @internal In place of `target`, for a profile that can find the element without XPath. */
    readonly locate?: (tree: Tree) => number;
  };
  /** The prefix of the XMLDSig namespace. Default `ds`; `""` makes it the default namespace. */
  readonly prefix?: string;
  /** The Signature's Id. */
  readonly id?: string;
  /** Default `exc-c14n`, but `c14n` for what inherits an attribute such as `xml:lang`, since .NET accepts only that. */
  readonly canonicalization?: Canonicalization;
  /** For `exc-c14n`: prefixes that the content uses only inside values, such as `xs` in `xsi:type="xs:string"`. */
  readonly inclusiveNamespaces?: readonly string[];
  /** The digest of references. By default the hash of the signer's algorithm. */
  readonly digest?: string;
  /** By default the signer's certificates, if it has any. `false` leaves KeyInfo out. */
  readonly keyInfo?: KeyInfoOptions | false;
  readonly objects?: readonly ObjectOptions[];
  /** @internal For a profile whose Objects describe the references: gives both, once each reference has its URI. */
  readonly qualify?: (references: readonly (ReferenceOptions & { uri: string })[]) => {
    readonly references: readonly (ReferenceOptions & { uri: string })[];
    readonly objects: readonly ObjectOptions[];
  };
  /** Leave every Signature out of what is signed, so that others who pass this too can add theirs. */
  readonly cosign?: boolean;
  /** Remove the existing signatures that this one would break, instead of refusing. */
  readonly replace?: boolean;
}
