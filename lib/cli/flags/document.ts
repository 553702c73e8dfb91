// The flags that say how to read a document.

import type { DocumentOptions } from '../../dsig/context';
import { type Limits, resolveLimits } from '../../limits';
import { pair, type Values, wholeNumber } from '../command';
import { readInput } from '../files';

export const PARSING_FLAGS = {
  'allow-dtd': { help: 'Accept a DOCTYPE with an internal subset, and apply it' },
  limit: { value: 'NAME=N', multiple: true, help: 'Change a limit, such as maxDepth=1000' },
} as const;

export const SIGNATURE_ELEMENT_FLAGS = {
  'signature-element': { value: '{URI}NAME', help: 'The element that is the Signature, if it has another name' },
} as const;

export const DOCUMENT_FLAGS = {
  'id-attr': { value: 'NAME', multiple: true, help: 'An ID attribute beyond Id, ID, id, xml:id and wsu:Id' },
  map: { value: 'URI=FILE', multiple: true, help: 'The content of an external reference; nothing is ever fetched' },
  namespace: { value: 'PREFIX=URI', multiple: true, help: 'A prefix for the XPath expressions in these options' },
  dotnet: { help: "Work with .NET's SignedXml where it departs from the specification" },
  ...SIGNATURE_ELEMENT_FLAGS,
  ...PARSING_FLAGS,
} as const;

export function parsingOptions(values: Values<typeof PARSING_FLAGS>): { allowDtd?: boolean; limits: Limits } {
  const limits = (values.limit ?? []).map((text) => pair(text, 'limit'));
  return {
    allowDtd: values['allow-dtd'],
    limits: resolveLimits(Object.fromEntries(limits.map(([name, value]) => [name, wholeNumber(value, 'limit')]))),
  };
}

/** The files of `--map`, by URI. A URI may hold "=", so the last one divides. */
export function mappedFiles(values: Values<typeof DOCUMENT_FLAGS>): Map<string, string> {
  return new Map((values.map ?? []).map((text) => pair(text, 'map', text.lastIndexOf('='))));
}

export function documentOptions(values: Values<typeof DOCUMENT_FLAGS>): DocumentOptions {
  const parsing = parsingOptions(values);
  const files = mappedFiles(values);
  const resolve = (uri: string): Promise<Uint8Array> | undefined => {
    const file = files.get(uri);
    return file === undefined ? undefined : readInput(file, parsing.limits);
  };
  return {
    ...parsing,
    compatibility: values.dotnet ? 'dotnet' : undefined,
    idAttributes: values['id-attr'],
    signatureElement: values['signature-element'],
    namespaces: Object.fromEntries((values.namespace ?? []).map((text) => pair(text, 'namespace'))),
    resolve: files.size > 0 ? resolve : undefined,
  };
}

/** The value of `--signature`: an index, or else a selector. */
export function signatureChoice(text: string | undefined): number | string | undefined {
  return text !== undefined && /^-?\d+$/.test(text) ? Number(text) : text;
}
