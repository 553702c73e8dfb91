// SAML Core §3.2.2: the status of a response.

import { excerpt, XmlSealError } from '../../errors';
import { type SamlElement, SAMLP } from './element';

const SUCCESS = 'urn:oasis:names:tc:SAML:2.0:status:Success';

/** How a request went. */
export interface SamlStatus {
  /** The URI of the top-level StatusCode. */
  readonly code: string;
  /** That of the StatusCode within it, such as `urn:oasis:names:tc:SAML:2.0:status:PartialLogout`. */
  readonly subcode: string | undefined;
  readonly message: string | undefined;
}

export function readStatus(response: SamlElement): SamlStatus {
  const status = response.required('Status', SAMLP);
  const code = status.required('StatusCode', SAMLP);
  return {
    code: code.requiredToken('Value'),
    subcode: code.optional('StatusCode', SAMLP)?.requiredToken('Value'),
    message: status.optional('StatusMessage', SAMLP)?.text(),
  };
}

export function checkStatus({ code, subcode, message }: SamlStatus, isSigned: boolean): void {
  if (code === SUCCESS) return;
  const codes = excerpt(code) + (subcode === undefined ? '' : `, ${excerpt(subcode)}`);
  const words = message === undefined ? '' : `: "${excerpt(message, 400)}"`;
  throw new XmlSealError(
    'ERR_SAML_STATUS',
    `The ${isSigned ? 'signed' : 'unsigned'} response has a status of failure (${codes})${words}. Look in the sender's log.`,
  );
}
