// Comparing what is here with what the signer had: the document as it was, or the bytes that it hashed.

import { DSIG } from '../algorithms/uris';
import { subtree } from '../c14n/selection';
import { type Context, type DocumentOptions, openDocument } from '../dsig/context';
import { isSameDocument, parseTarget, referenceOctets } from '../dsig/references/dereference';
import {
  readReferences,
  readSignature,
  readSignatureValue,
  type ReferenceSyntax,
  type SignatureSyntax,
} from '../dsig/syntax/signature';
import { canonicalSignedInfo } from '../dsig/syntax/signed-info';
import { invalidArgument } from '../errors';
import { asBytes, equalBytes } from '../runtime/bytes';
import { utf8Bytes, utf8Text } from '../runtime/platform';
import { isDomNode } from '../xml/dom/from-dom';
import type { XmlInput } from '../xml/parser/parse';
import { advance, START } from '../xml/position';
import { Row } from '../xml/tree/table';
import type { Mismatch } from './digest-input';
import type { Examination } from './examine';
import { decodeInput } from './pasted';
import { collectErrors } from './refusals';
import type { Accident, Difference } from './report';

const CONTEXT_BYTES = 48;

export class Original {
  private constructor(
    private readonly raw: Uint8Array | undefined,
    private readonly context: Context | undefined,
  ) {}

  static async read(given: XmlInput, options: DocumentOptions): Promise<Original> {
    const raw = typeof given === 'string' ? utf8Bytes(given) : asBytes(given);
    if (!raw && !isDomNode(given)) throw invalidArgument('original must be a string, bytes, or a DOM node.');
    const { xml } = await decodeInput(given, options);
    const own = { ...options, resolve: undefined, transforms: undefined };
    return new Original(raw, await collectErrors([], () => openDocument(xml, own)));
  }

  /** The original's bytes for each of a signature's parts that it has a counterpart of. */
  async counterparts({ signedInfo, references }: Examination): Promise<Map<Mismatch, Uint8Array>> {
    const { raw, context } = this;
    const parts = [signedInfo, ...references.map(({ part }) => part)].filter((part) => part !== undefined);
    for (const part of parts) if (raw && (await part.matches(raw))) return new Map([[part, raw]]);
    const found = new Map<Mismatch, Uint8Array>();
    const add = async (part: Mismatch | undefined, read: () => Promise<Uint8Array | undefined>): Promise<void> => {
      const bytes = part && (await collectErrors([], read));
      if (part && bytes) found.set(part, bytes);
    };
    if (context?.tree.is(context.tree.root, DSIG, 'SignedInfo')) {
      await add(signedInfo, async () => raw);
      return found;
    }
    const twin = signedInfo && (await this.signatureWith(signedInfo.value.signatureInput.value));
    if (context && twin) await add(signedInfo, async () => canonicalSignedInfo(context, twin));
    for (const { syntax, part } of references) {
      await add(part, async () => {
        if (!context || !twin) return part && this.unsignedCounterpart(part, syntax);
        const same = readReferences(context.tree, twin, context.parsing.limits).at(syntax.number - 1);
        return same && (await referenceOctets(context, same)).bytes;
      });
    }
    return found;
  }

  private async signatureWith(value: Uint8Array): Promise<SignatureSyntax | undefined> {
    if (!this.context) return undefined;
    const { tree, parsing } = this.context;
    for (const element of tree.signatureElements.slice(0, parsing.limits.maxSignatures)) {
      const twin = await collectErrors([], () => {
        const syntax = readSignature(tree, element, parsing.limits);
        return equalBytes(readSignatureValue(tree, syntax), value) ? syntax : undefined;
      });
      if (twin) return twin;
    }
    return undefined;
  }

  /** The original is the document before it was signed, or a part of it. */
  private unsignedCounterpart({ digestInput }: Mismatch, { uri }: ReferenceSyntax): Uint8Array | undefined {
    const { origin } = digestInput;
    if (!origin || !this.context) return this.raw;
    const { tree, ids, output } = this.context;
    const id = isSameDocument(uri) ? parseTarget(uri)?.id : undefined;
    const root = id === undefined ? Row.Document : ids.find(id);
    if (root === undefined || origin.selection.filter) return undefined;
    const { bytes } = digestInput.with({
      selection: subtree(tree, root, origin.selection.comments),
      method: origin.method,
    });
    output.spend(bytes.length);
    return bytes;
  }
}

/** `offset`, or the start of the UTF-8 character that it is in. */
function characterStart(bytes: Uint8Array, offset: number): number {
  let start = Math.max(0, Math.min(offset, bytes.length));
  while (start > 0 && start > offset - 3 && (bytes[start] & 0xc0) === 0x80) start--;
  return start;
}

export function firstDifference(expected: Uint8Array, actual: Uint8Array): Difference | undefined {
  let offset = 0;
  while (offset < actual.length && actual[offset] === expected[offset]) offset++;
  if (offset === actual.length && offset === expected.length) return undefined;
  const start = characterStart(actual, offset);
  const from = (bytes: Uint8Array): string => utf8Text(bytes, start, characterStart(bytes, start + CONTEXT_BYTES));
  return {
    offset,
    ...advance(START, actual, 0, start),
    before: utf8Text(actual, characterStart(actual, start - CONTEXT_BYTES), start),
    expected: from(expected),
    actual: from(actual),
  };
}

const DECLARATION = / (xmlns(?::[^\s=]+)?|xml:\w+)="[^"]*"/g;

/** Both texts less the declarations that only one has on its first element. None, if a prefix has changed its meaning. */
function withoutOwnDeclarations(texts: readonly string[]): string[] {
  const [a, b] = texts.map((text) => new Set(/<[^>]*/.exec(text)?.[0].match(DECLARATION)));
  const odd = new Set([...a, ...b].filter((declaration) => a.has(declaration) !== b.has(declaration)));
  const names = new Set([...odd].map((declaration) => declaration.split('=')[0]));
  if (names.size < odd.size) return [];
  return texts.map((text) => text.replace(DECLARATION, (declaration) => (odd.has(declaration) ? '' : declaration)));
}

const SIGNATURE_TAG = /<\/?(?:[^\s<>:]{1,100}:)?Signature(?= |>)[^<>]*>/;

/** Canonical XML less its Signature elements, which stand between every other pair of their tags. */
const withoutSignatures = (text: string): string =>
  text
    .split(SIGNATURE_TAG)
    .filter((_, index) => index % 2 === 0)
    .join('');

/** The accident, if one accounts for all that differs between two canonical forms. */
export function accidentBetween(expected: Uint8Array, actual: Uint8Array): Accident | undefined {
  const texts = [utf8Text(expected), utf8Text(actual)];
  const isSignatureCountSame = new Set(texts.map((text) => text.split(SIGNATURE_TAG).length)).size === 1;
  const views: [Accident, () => string[]][] = [
    ['line-endings', () => texts.map((text) => text.replace(/(&#xD;|\r)\n?/g, '\n'))],
    ['reformatted', () => texts.map((text) => text.replace(/(?<=>)(?:[ \t\n]|&#xD;){1,4096}(?=<)/g, ''))],
    ['later-signature', () => (isSignatureCountSame ? [] : texts.map(withoutSignatures))],
    ['namespace-context', () => withoutOwnDeclarations(texts)],
  ];
  return views.find(([, view]) => new Set(view()).size === 1)?.[0];
}
