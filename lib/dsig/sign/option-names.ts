// The rules for the names of signing options.

import { requireAlgorithm } from '../../algorithms/signatures';
import type { Signer } from '../../engine/signer';
import { excerpt, unlessRefused } from '../../errors';
import { KEY_INFO_OPTIONS } from '../../keyinfo/write';
import { LIMIT_OPTIONS } from '../../limits';
import { belongIn, checkOptionNames, type Misplaced, type OptionTable } from '../../options';
import { DOCUMENT_OPTIONS } from '../context';
import type { ObjectOptions, ReferenceOptions, SignOptions } from './options';

const signerOf = (options: Readonly<Record<string, unknown>>): Partial<Signer> => options.signer ?? {};

/** Those of every call that signs. What belongs to `createSigner` is harmless if the signer was made with it. */
export const SIGNING_OPTIONS: OptionTable<Pick<SignOptions, 'signer' | 'limits' | 'signal'>> = {
  ...LIMIT_OPTIONS,
  signer: 'open',
  signal: 'open',
  algorithm(value, options) {
    const { algorithm: actual } = signerOf(options);
    // A list is verify's `algorithms`.
    if (typeof value !== 'string' || actual === undefined) return undefined;
    const isSame = unlessRefused(() => requireAlgorithm(value).name === requireAlgorithm(actual).name);
    return isSame ? undefined : `The signer uses ${excerpt(actual)}; pass algorithm to createSigner`;
  },
  certificate: (_, options) =>
    signerOf(options).certificates?.length === 0 ? 'Pass certificate to createSigner' : undefined,
};

/** Those of every call that writes a KeyInfo. */
export const KEY_INFO_HOLDER_OPTIONS: OptionTable<Pick<SignOptions, 'keyInfo'>> = {
  keyInfo: 'guarded',
  ...belongIn('keyInfo', ['issuerSerial', 'subjectName', 'x509Digest', 'keyName', 'keyValue']),
};

const inReference: Misplaced = (_, { references }) => (references ? undefined : 'Pass it within an item of references');

export const SIGN_OPTIONS: OptionTable<SignOptions> = {
  ...DOCUMENT_OPTIONS,
  ...SIGNING_OPTIONS,
  ...KEY_INFO_HOLDER_OPTIONS,
  ...belongIn('placement', ['position']),
  dotnetConfig: (value) => (value ? 'dotnetConfig is an option of signFile, from xmlseal/file' : undefined),
  xpath: inReference,
  addId: inReference,
  compatibility: 'guarded',
  template: 'guarded',
  like: 'guarded',
  signature: 'guarded',
  allowLegacy: 'open',
  form: 'guarded',
  uri: 'guarded',
  references: 'guarded',
  placement: 'guarded',
  prefix: 'guarded',
  id: 'guarded',
  canonicalization: 'guarded',
  inclusiveNamespaces: 'guarded',
  digest: 'guarded',
  objects: 'guarded',
  qualify: 'open',
  cosign: 'guarded',
  replace: 'open',
};

const PLACEMENT_OPTIONS: OptionTable<NonNullable<SignOptions['placement']>> = {
  target: 'guarded',
  position: 'guarded',
  locate: 'open',
};

const REFERENCE_OPTIONS: OptionTable<ReferenceOptions> = {
  uri: 'guarded',
  xpath: 'guarded',
  addId: 'guarded',
  data: 'guarded',
  id: 'guarded',
  type: 'guarded',
  digest: 'guarded',
  inclusiveNamespaces: 'guarded',
  transforms: 'guarded',
};

const OBJECT_OPTIONS: OptionTable<ObjectOptions> = {
  id: 'guarded',
  mimeType: 'guarded',
  xml: 'open',
  text: 'open',
  bytes: 'open',
};

/** Checks the names of a signing call's options, and of the options within those. */
export function checkSignOptions(options: Partial<SignOptions> | undefined, table: OptionTable<object>): void {
  checkOptionNames(options, table);
  const { keyInfo, placement, references, objects } = options ?? {};
  checkOptionNames(keyInfo, KEY_INFO_OPTIONS, 'keyInfo');
  checkOptionNames(placement, PLACEMENT_OPTIONS, 'placement');
  for (const reference of [references].flat()) checkOptionNames(reference, REFERENCE_OPTIONS, 'A reference');
  for (const object of [objects].flat()) checkOptionNames(object, OBJECT_OPTIONS, 'An object');
}
