/** The canonicalization methods: Canonical XML 1.0 and 1.1, and Exclusive XML Canonicalization. */
export type CanonicalizationName = 'c14n' | 'c14n11' | 'exc-c14n';

export interface CanonicalizationMethod {
  readonly name: CanonicalizationName;
  readonly comments: boolean;
  readonly uri: string;
  /** Exclusive only: the InclusiveNamespaces PrefixList, in which `#default` is the default namespace. */
  readonly inclusivePrefixes: readonly string[];
}

export const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';

const pair = (name: CanonicalizationName, uri: string): CanonicalizationMethod[] => [
  { name, comments: false, uri, inclusivePrefixes: [] },
  { name, comments: true, uri: `${uri.replace(/#$/, '')}#WithComments`, inclusivePrefixes: [] },
];

export const CANONICALIZATION_METHODS: readonly CanonicalizationMethod[] = [
  ...pair('exc-c14n', EXCLUSIVE),
  ...pair('c14n', 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315'),
  ...pair('c14n11', 'http://www.w3.org/2006/12/xml-c14n11'),
];

export const [EXC_C14N, , C14N] = CANONICALIZATION_METHODS;

/** `exc-c14n`, `exc-c14n-with-comments` and so on. */
export function shortName({ name, comments }: CanonicalizationMethod): string {
  return comments ? `${name}-with-comments` : name;
}

export function findCanonicalization(nameOrUri: string): CanonicalizationMethod | undefined {
  return CANONICALIZATION_METHODS.find((method) => method.uri === nameOrUri || shortName(method) === nameOrUri);
}
