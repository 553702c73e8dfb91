// For the command and the page, which take any kind of SAML and so must choose among the verifying functions.

import { XmlSealError } from '../../errors';
import type { XmlInput } from '../../xml/parser/parse';
import { type SamlLogin, verifySamlAssertion } from './assertion';
import { type SamlMessage, type SamlMessageOptions, type SamlMessageType, verifySamlMessage } from './message';
import {
  readSigningCertificates,
  type SamlMetadata,
  type SigningCertificatesOptions,
  verifySamlMetadata,
} from './metadata';
import { verifySamlRedirect } from './redirect';
import { type SamlResponseOptions, verifySamlResponse } from './response';

/** The checks that `skip` can name for each kind. Any other type is a protocol message. */
const CHECKS = {
  login: ['audience', 'recipient', 'inResponseTo', 'time'],
  metadata: ['time'],
  message: ['destination', 'inResponseTo', 'status', 'time'],
} as const;

/** @param type - the local name of a root element, or `metadata` */
export function kindOf(type: string): keyof typeof CHECKS {
  if (type === 'Response' || type === 'Assertion') return 'login';
  return /^(metadata|Entit(y|ies)Descriptor)$/.test(type) ? 'metadata' : 'message';
}

export const checksOf = (type: string): readonly string[] => CHECKS[kindOf(type)];

export type AnySamlOptions = Omit<SamlResponseOptions, 'skip'> & { readonly skip?: readonly string[] };

/** Each function checks its own options, and refuses a root of another type. */
export function verifySamlAs(
  type: string,
  input: XmlInput,
  isRedirect: boolean,
  options: AnySamlOptions,
): Promise<SamlLogin<string | undefined> | SamlMessage | SamlMetadata> {
  const ofMessage = { ...options, type: type as SamlMessageType } as SamlMessageOptions;
  if (isRedirect) return verifySamlRedirect(input as string, ofMessage);
  if (kindOf(type) === 'message') return verifySamlMessage(input, ofMessage);
  if (kindOf(type) === 'metadata') return verifySamlMetadata(input, options as object);
  return (type === 'Response' ? verifySamlResponse : verifySamlAssertion)(input, options as SamlResponseOptions);
}

/** The signing certificates of the identity provider in metadata or, if there is none, of the service provider. */
export async function certificatesInMetadata(xml: XmlInput, options: SigningCertificatesOptions): Promise<string[]> {
  const lacksRole = (error: unknown): boolean => error instanceof XmlSealError && error.code === 'ERR_SAML_ISSUER';
  try {
    return await readSigningCertificates(xml, options);
  } catch (error) {
    if (!lacksRole(error)) throw error;
    return readSigningCertificates(xml, { ...options, role: 'sp' }).catch((second) => {
      throw lacksRole(second) ? error : second;
    });
  }
}
