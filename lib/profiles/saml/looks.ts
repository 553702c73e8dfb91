import { latin1Text } from '../../runtime/bytes';

/** Whether a file that was given as a key is SAML metadata. It looks only at the start, and loads no parser. */
export function looksLikeMetadata(bytes: Uint8Array): boolean {
  return /<([\w.-]{1,40}:)?Entit(y|ies)Descriptor\s/.test(latin1Text(bytes.subarray(0, 65536)).replaceAll('\0', ''));
}
