import { DSIG } from '../../../algorithms/uris';
import { CANONICALIZATION_METHODS, shortName } from '../../../c14n/method';
import { invalidArgument, unsupported } from '../../../errors';
import type { DocumentOptions } from '../../context';
import { base64, canonicalization, custom, envelopedSignature } from './basic';
import type { Transform } from './data';
import { RELATIONSHIP, relationships } from './relationship';
import { FILTER2, XPATH, xpathFilter, xpathFilter2 } from './xpath';
import { XPOINTER, xpointer } from './xpointer';

export const ENVELOPED = `${DSIG}enveloped-signature`;
export const BASE64 = `${DSIG}base64`;
export const STR_TRANSFORM =
  'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-soap-message-security-1.0#STR-Transform';

const TRANSFORMS: readonly (readonly [uri: string, transform: Transform, name: string])[] = [
  [ENVELOPED, envelopedSignature, 'enveloped-signature'],
  ...CANONICALIZATION_METHODS.map((method) => [method.uri, canonicalization, shortName(method)] as const),
  [BASE64, base64, 'base64'],
  [XPATH, xpathFilter, 'xpath'],
  [FILTER2, xpathFilter2, 'xpath-filter2'],
  [XPOINTER, xpointer, 'xpointer'],
  [RELATIONSHIP, relationships, 'relationship'],
  [STR_TRANSFORM, async (data, step) => (await import('./security-token')).securityToken(data, step), 'str-transform'],
];

/** The short name of a built-in transform, or else the URI. */
export function transformName(uri: string): string {
  return TRANSFORMS.find((row) => row[0] === uri)?.[2] ?? uri;
}

/** A caller can add transforms, but not replace those of the specifications. */
export function requireTransform(uri: string, { transforms = {} }: DocumentOptions): Transform {
  const builtIn = TRANSFORMS.find((row) => row[0] === uri);
  if (builtIn) return builtIn[1];
  if (
    typeof transforms !== 'object' ||
    !transforms ||
    Object.values(transforms).some((value) => typeof value !== 'function')
  ) {
    throw invalidArgument('transforms must be an object from Algorithm URIs to functions.');
  }
  if (Object.hasOwn(transforms, uri)) return custom(transforms[uri]);
  throw unsupported(
    'The transform',
    uri,
    'xmlseal runs no XSLT or other code from a document; supply your own in transforms.',
  );
}
