import { DSIG } from '../algorithms/uris';
import { keepExemplar } from '../c14n/exemplar';
import { invalidArgument, option, words } from '../errors';
import { Budget, LIMIT_OPTIONS, type Limits, resolveLimits } from '../limits';
import type { OptionTable } from '../options';
import type { Awaitable } from '../runtime/types';
import { parse, type XmlInput } from '../xml/parser/parse';
import type { TokenizerOptions } from '../xml/parser/tokenizer';
import { Ids, idTest } from '../xml/tree/ids';
import type { Tree } from '../xml/tree/tree';

/**
 * A transform of the caller's own. It gets bytes (canonical XML, if the step before gave nodes) and returns bytes.
 * `parameters` is the Transform element in canonical form.
 */
export type CustomTransform = (input: Uint8Array, details: { parameters: string }) => Awaitable<Uint8Array | string>;

/** The options that signing and verifying share. */
export interface DocumentOptions {
  /** ID attributes beyond `Id`, `ID`, `id`, `xml:id` and `wsu:Id`, each as `name`, `prefix:name` or `{namespace}name`. */
  readonly idAttributes?: readonly string[];
  /** Gives the content of an external reference, or undefined if there is none. The URI comes from the document. */
  readonly resolve?: (uri: string) => Awaitable<Uint8Array | ArrayBuffer | string | undefined>;
  /** More transforms, by Algorithm URI. */
  readonly transforms?: Readonly<Record<string, CustomTransform>>;
  /** Prefixes for the XPath expressions in these options. `ds` is always there. */
  readonly namespaces?: Readonly<Record<string, string>>;
  /** `{namespace}name` of an element that has Signature's content under another name. It takes ds:Signature's place. */
  readonly signatureElement?: string;
  /** Accept a DOCTYPE with an internal subset, and apply it. */
  readonly allowDtd?: boolean;
  /**
   * `dotnet` works with .NET's SignedXml where that departs from the specification. Signing then makes a signature that
   * it accepts, even if others will not, or throws `ERR_INCOMPATIBLE`. Verifying also accepts the digests that it makes.
   */
  readonly compatibility?: 'dotnet';
  /** Changes to the default limits. */
  readonly limits?: Partial<Limits>;
  /** Stops the call with `ERR_ABORTED`. */
  readonly signal?: AbortSignal;
}

export const DOCUMENT_OPTIONS: OptionTable<DocumentOptions> = {
  ...LIMIT_OPTIONS,
  idAttributes: 'guarded',
  resolve: 'open',
  transforms: 'open',
  namespaces: 'open',
  signatureElement: 'guarded',
  allowDtd: 'open',
  compatibility: 'open',
  signal: 'open',
};

/** A document, and what one call may do with it. */
export interface Context {
  readonly tree: Tree;
  readonly ids: Ids;
  readonly options: DocumentOptions;
  readonly parsing: TokenizerOptions;
  readonly output: Budget;
  readonly steps: Budget;
}

/** How messages name the option of .NET compatibility. */
export const DOTNET_OPTION = option('compatibility', "compatibility: 'dotnet'");

const SIGNATURE = { uri: DSIG, localName: 'Signature' };

function signatureNameOf({ signatureElement }: DocumentOptions): typeof SIGNATURE {
  if (signatureElement === undefined || signatureElement === `{${DSIG}}Signature`) return SIGNATURE;
  const match = typeof signatureElement === 'string' && /^\{([^{}]*)\}([a-z_][\w.-]*)$/i.exec(signatureElement);
  if (match) return { uri: match[1], localName: match[2] };
  throw invalidArgument(
    words`${option('signatureElement')} must be a namespace and a name, such as "{urn:org:ebics:H004}AuthSignature".`,
  );
}

/** Whether the signatures are ds:Signature elements, and not those of `signatureElement`. */
export const hasUsualSignatures = ({ parsing }: Context): boolean => parsing.signatureName === SIGNATURE;

/** The name of the elements that count as signatures. */
export const signatureName = ({ parsing }: Context): typeof SIGNATURE => parsing.signatureName ?? SIGNATURE;

export function parsingOptions(options: DocumentOptions): TokenizerOptions {
  keepExemplar();
  return {
    limits: resolveLimits(options.limits),
    allowDtd: options.allowDtd === true,
    signatureName: signatureNameOf(options),
  };
}

export function createContext(tree: Tree, options: DocumentOptions, parsing: TokenizerOptions): Context {
  if (options.resolve !== undefined && typeof options.resolve !== 'function') {
    throw invalidArgument('resolve must be a function from a URI to bytes.');
  }
  if (options.compatibility !== undefined && options.compatibility !== 'dotnet') {
    throw invalidArgument('compatibility must be "dotnet", or left out.');
  }
  return {
    tree,
    ids: new Ids(tree, idTest(options.idAttributes)),
    options,
    parsing,
    output: new Budget('maxOutputBytes', parsing.limits).addInput(tree.sourceEnd),
    steps: new Budget('maxXPathSteps', parsing.limits).addInput(tree.sourceEnd),
  };
}

/** The same call, on the document as it is after a change. */
export function reopen(context: Context, { tree }: { readonly tree: Tree }): Context {
  return tree === context.tree ? context : createContext(tree, context.options, context.parsing);
}

export function openDocument(xml: XmlInput, options: DocumentOptions): Context {
  const parsing = parsingOptions(options);
  return createContext(parse(xml, parsing), options, parsing);
}
