// Programs that are known to refuse their file once a Signature stands in its root, and what to do instead.

import { hasConfigurationRoot, whyDotnetRefuses } from '../file/dotnet-config';
import type { Tree } from '../xml/tree/tree';

/** Logback and Hadoop have a `<configuration>` root too, but none of these in it. */
const DOTNET_SECTIONS = /^(configSections|appSettings|connectionStrings|startup|runtime|system\.\w+)$/;
const DOTNET_FILES = /(?<!(?:^|[\\/])nuget)\.config$/i;

const hasChild = (tree: Tree, name: RegExp): boolean =>
  tree.children(tree.root).some((child) => name.test(tree.name(child)));

const isDotnetConfig = (tree: Tree, file: string): boolean =>
  hasConfigurationRoot(tree) && (DOTNET_FILES.test(file) || hasChild(tree, DOTNET_SECTIONS));

/** Those that have no way to declare a foreign element, by the name of the root. */
const READERS: readonly { name: string; root: string; reads(tree: Tree): boolean }[] = [
  {
    name: 'Maven',
    root: 'project',
    reads: (tree) =>
      tree.binding(tree.root).uri.startsWith('http://maven.apache.org/POM/') || hasChild(tree, /^modelVersion$/),
  },
  {
    name: 'MSBuild',
    root: 'Project',
    reads: (tree) =>
      tree.attribute(tree.root, 'Sdk') !== undefined || hasChild(tree, /^(PropertyGroup|ItemGroup|Target)$/),
  },
  { name: "Apple's property list parser", root: 'plist', reads: () => true },
];

/** How the command was called. */
export interface Invocation {
  readonly file: string;
  /** The flags that name the key, with their values. */
  readonly keyFlags: readonly string[];
  readonly output: string | undefined;
  readonly isInPlace: boolean;
}

/** One word for a POSIX shell. */
const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
const line = (...words: string[]): string => `  xmlseal ${words.map(quoted).join(' ')}`;

/** The lines of a warning if the signed document's reader will refuse it, and otherwise none. */
export function readerWarning(signed: Tree, { file, keyFlags, output, isInPlace }: Invocation): string[] {
  const signatures = signed.signatureElements.filter((element) => signed.parent(element) === signed.root);
  if (signatures.length === 0) return [];
  const dotnetCause = isDotnetConfig(signed, file) ? whyDotnetRefuses(signed) : undefined;
  if (dotnetCause !== undefined && signatures.length === 1) {
    const destination = isInPlace ? ['--in-place'] : output === undefined ? [] : ['-o', output];
    return [
      `.NET will refuse to load this file, because ${dotnetCause}. This works:`,
      line('sign', file, ...keyFlags, '--dotnet-config', ...destination),
    ];
  }
  const known = READERS.find((reader) => signed.localName(signed.root) === reader.root && reader.reads(signed));
  if (!known && dotnetCause === undefined) return [];
  const signature = file === '-' ? 'signature.xml' : `${file}.sig`;
  return [
    `${known?.name ?? '.NET'} will refuse this file with ${known ? 'a Signature' : 'several Signatures'} in it. A detached signature works:`,
    ...(isInPlace ? [line('unsign', file, '--in-place')] : []),
    line('sign', file, ...keyFlags, '--form', 'detached', ...(file === '-' ? ['--uri', 'data'] : []), '-o', signature),
  ];
}
