// The flags that say what to sign and what the Signature looks like.

import type { SignOptions } from '../../dsig/sign/options';
import { excerpt, invalidArgument } from '../../errors';
import type { SignFileOptions } from '../../file/sign';
import type { KeyInfoOptions } from '../../keyinfo/write';
import type { Place } from '../../xml/edit/splice';
import { under, type Values } from '../command';
import { readInput } from '../files';
import { DOCUMENT_FLAGS, documentOptions, signatureChoice } from './document';

const CONTENT_FLAGS = {
  form: { value: 'FORM', help: 'enveloped (the default), enveloping or detached' },
  uri: { value: 'URI', help: 'What a detached signature calls the data. By default the name of the file' },
  reference: { value: 'URI', multiple: true, help: 'Sign this, such as "#id", instead of the whole document' },
  xpath: { value: 'XPATH', multiple: true, help: 'Sign the elements that this selects, each by its ID' },
  'add-id': { value: 'NAME', help: 'With --xpath: give an element without an ID one in this attribute' },
  target: { value: 'SELECTOR', help: 'Put the Signature by this element: "#id" or an XPath. By default the root' },
  position: { value: 'PLACE', help: 'last-child (the default), first-child, before or after' },
  cosign: { help: 'Leave all Signatures out of what is signed, so that others can --cosign too' },
  replace: { help: "Remove others' signatures that this one would break, instead of refusing" },
  'dotnet-config': { help: 'For app.config and web.config: also declare the Signature as a section' },
} as const;

const SHAPE_FLAGS = {
  canonicalization: { value: 'NAME', help: 'exc-c14n (the default), c14n or c14n11; add -with-comments to sign those' },
  'inclusive-namespace': {
    value: 'PREFIX',
    multiple: true,
    help: 'For exc-c14n: sign this prefix even if no name uses it',
  },
  digest: { value: 'NAME', help: "Such as sha512. By default the algorithm's hash" },
  prefix: { value: 'PREFIX', help: 'The prefix of the Signature: ds by default, or "" for none' },
  id: { value: 'ID', help: "The Signature's Id" },
  'key-info': {
    value: 'PART',
    multiple: true,
    help: 'chain (the default), leaf, issuer-serial, subject-name, x509-digest, key-value, none',
  },
  'key-name': { value: 'NAME', help: 'Put this KeyName in KeyInfo' },
} as const;

const FORMAT_FLAGS = {
  template: { help: 'Fill in the unsigned Signature that the document holds' },
  like: { value: 'FILE', help: "Sign in the shape of another party's signed sample" },
  'print-template': { help: 'With --like: write the document with the template in it, unsigned. It needs no key' },
  signature: {
    value: 'N',
    help: 'Only this template, or this signature of the sample: an index from 0, "#id" or an XPath',
  },
} as const;

export const SIGN_FLAGS = {
  ...under('What to sign, and where the Signature goes', CONTENT_FLAGS),
  ...under('The shape of the Signature', SHAPE_FLAGS),
  ...under('A shape that someone else demands', FORMAT_FLAGS),
  ...under('Reading the document', DOCUMENT_FLAGS),
} as const;

const KEY_INFO = new Map<string, KeyInfoOptions>([
  ['chain', { certificates: 'chain' }],
  ['leaf', { certificates: 'leaf' }],
  ['issuer-serial', { issuerSerial: true }],
  ['subject-name', { subjectName: true }],
  ['x509-digest', { x509Digest: true }],
  ['key-value', { keyValue: true }],
  ['none', {}],
]);

function keyInfoOf(parts: readonly string[]): KeyInfoOptions {
  return parts.reduce<KeyInfoOptions>(
    (options, part) => {
      if (KEY_INFO.has(part)) return { ...options, ...KEY_INFO.get(part) };
      throw invalidArgument(
        `--key-info has no part "${excerpt(part)}". Choose from ${[...KEY_INFO.keys()].join(', ')}.`,
      );
    },
    { certificates: 'none' },
  );
}

export async function signOptions(values: Values<typeof SIGN_FLAGS>): Promise<Omit<SignFileOptions, 'signer'>> {
  const { uri, target, position, cosign, replace, canonicalization, digest, prefix, id, template, like } = values;
  const hasModel = template || like !== undefined;
  if (values.signature !== undefined && !hasModel)
    throw invalidArgument('--signature applies only with --template or --like.');
  const reading = documentOptions(values);
  const parts = values['key-info'] ?? (hasModel ? undefined : ['chain']);
  const references = [
    ...(values.reference ?? []).map((reference) => ({ uri: reference })),
    ...(values.xpath ?? []).map((xpath) => ({ xpath, addId: values['add-id'] })),
  ];
  return {
    ...reading,
    ...{ uri, cosign, replace, canonicalization, digest, prefix, id, template },
    like: like === undefined ? undefined : await readInput(like, reading.limits),
    signature: signatureChoice(values.signature),
    dotnetConfig: values['dotnet-config'],
    form: values.form as SignOptions['form'],
    references: references.length > 0 ? references : undefined,
    placement: (target ?? position) === undefined ? undefined : { target, position: position as Place | undefined },
    inclusiveNamespaces: values['inclusive-namespace'],
    keyInfo: { ...(parts && keyInfoOf(parts)), keyName: values['key-name'] },
  };
}
