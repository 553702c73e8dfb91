// SAML Core §3.2.2: the status of a response.

import { excerpt, XmlSealError } from '../../errors';
import { type SamlElement, SAMLP } from './element';

export const STATUS = 'urn:oasis:names:tc:SAML:2.0:status';
export const SUCCESS = `${STATUS}:Success`;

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

/**
 * The error, with the code `ERR_SAML_STATUS`, for a response that reports a failure.
 *
 * @example
 * ```ts
 * const foundNobody = error instanceof SamlStatusError && error.samlStatus.subcode?.endsWith(':NoPassive');
 * ```
 */
export class SamlStatusError extends XmlSealError {
  /**
   * @param samlStatus - What the response says. Web frameworks would take a property named `status` for an HTTP status.
   * @param isSigned - Whether a verified signature covers the status. If not, anyone may have written it.
   */
  constructor(
    readonly samlStatus: SamlStatus,
    readonly isSigned: boolean,
  ) {
    const { code, subcode, message } = samlStatus;
    const codes = excerpt(code) + (subcode === undefined ? '' : `, ${excerpt(subcode)}`);
    const quoted = message === undefined ? '' : `: "${excerpt(message, 400)}"`;
    super(
      'ERR_SAML_STATUS',
      `The ${isSigned ? 'signed' : 'unsigned'} response has a status of failure (${codes})${quoted}. Look in the sender's log.`,
    );
  }
}

export function checkStatus(status: SamlStatus, isSigned: boolean): void {
  if (status.code !== SUCCESS) throw new SamlStatusError(status, isSigned);
}
