import { DSIG } from '../../algorithms/uris';
import { CANONICALIZATION_METHODS } from '../../c14n/method';
import type { DocumentOptions } from '../context';
import { unsupported } from '../elements';
import { base64, canonicalization, custom, envelopedSignature } from './basic';
import type { Transform } from './data';
import { FILTER2, XPATH, xpathFilter, xpathFilter2 } from './xpath';

export const ENVELOPED = `${DSIG}enveloped-signature`;
export const BASE64 = `${DSIG}base64`;

const TRANSFORMS: readonly (readonly [uri: string, transform: Transform])[] = [
  [ENVELOPED, envelopedSignature],
  ...CANONICALIZATION_METHODS.map(({ uri }) => [uri, canonicalization] as const),
  [BASE64, base64],
  [XPATH, xpathFilter],
  [FILTER2, xpathFilter2],
];

/** A caller can add transforms, but not replace those of the specifications. */
export function requireTransform(uri: string, { transforms = {} }: DocumentOptions): Transform {
  const builtIn = TRANSFORMS.find((row) => row[0] === uri);
  if (builtIn) return builtIn[1];
  if (Object.hasOwn(transforms, uri)) return custom(transforms[uri]);
  throw unsupported(
    'The transform',
    uri,
    'xmlseal runs no XSLT or other code from a document; supply your own in transforms.',
  );
}
