// The rules for the values of signing options.

import { checkSigner } from '../../engine/custom-signer';
import { invalidArgument, option, words } from '../../errors';
import { isSameDocument } from '../references/dereference';
import type { SignOptions } from './options';

/** What a template or a sample decides. */
const SHAPING = [
  'references',
  'placement',
  'prefix',
  'id',
  'canonicalization',
  'inclusiveNamespaces',
  'digest',
  'objects',
  'cosign',
] as const;

export function checkOptions(options: SignOptions): void {
  checkSigner(options?.signer, 'sign');
  checkShape(options);
}

/** The checks that need no signer. */
export function checkShape(options: Omit<SignOptions, 'signer'>): void {
  checkSourceOfShape(options);
  const { form = 'enveloped', references, objects = [], uri, placement } = options;
  if (!['enveloped', 'enveloping', 'detached'].includes(form)) {
    throw invalidArgument('form must be "enveloped", "enveloping" or "detached".');
  }
  if (references !== undefined && !(Array.isArray(references) && references.length > 0)) {
    throw invalidArgument('references must be an array with at least one reference.');
  }
  if (!Array.isArray(objects) || objects.includes(null) || objects.includes(undefined))
    throw invalidArgument('objects must be an array of objects.');
  if (placement === null || options.keyInfo === null)
    throw invalidArgument('placement and keyInfo may be left out, but cannot be null.');
  if (uri !== undefined && typeof uri !== 'string') throw invalidArgument('uri must be a string.');
  if (form === 'detached' && (typeof uri !== 'string' || isSameDocument(uri))) {
    throw invalidArgument('A detached signature needs uri: the name under which verifiers will find the data.');
  }
  if (form === 'enveloped' ? uri !== undefined : placement !== undefined) {
    throw invalidArgument(
      'placement is for an enveloped signature, and uri for the other forms. To sign an element, use references.',
    );
  }
  if (
    uri !== undefined &&
    options.references?.some((reference) => reference?.uri === uri) === false &&
    form === 'detached'
  ) {
    throw invalidArgument('None of the references has the uri of the data, which would leave it unsigned.');
  }
}

/** The Signature's shape comes from the options, a template or a sample. An option that would be ignored is refused. */
function checkSourceOfShape(options: Omit<SignOptions, 'signer'>): void {
  const { template = false, like, keyInfo, form } = options;
  if (typeof template !== 'boolean') {
    throw invalidArgument(
      words`${option('template')} must be true or false. The template itself goes in the document.`,
    );
  }
  if (!template && like === undefined) return;
  if (options.qualify)
    throw invalidArgument('template and like are options of sign. A profile has a shape of its own.');
  const isGiven = (value: unknown): boolean => value !== undefined && value !== false;
  const shapesKeyInfo =
    keyInfo === false || Object.entries(keyInfo ?? {}).some(([name, value]) => name !== 'keyName' && isGiven(value));
  const ignored =
    SHAPING.find((name) => isGiven(options[name])) ??
    (shapesKeyInfo ? 'keyInfo' : template && (like !== undefined ? 'like' : form !== undefined && 'form'));
  if (!ignored) return;
  const [source, noun] = template ? ['template', 'template'] : ['like', 'sample'];
  throw invalidArgument(
    words`${option(ignored)} cannot be used with ${option(source)}, because the ${noun} decides the shape of the Signature.`,
  );
}
