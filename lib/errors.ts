/** Why xmlseal refused. A code keeps its meaning in every release; docs/errors.md describes each. */
export type ErrorCode =
  // The call
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_LIMIT'
  | 'ERR_ABORTED'
  | 'ERR_FILE'
  // The XML
  | 'ERR_XML_MALFORMED'
  | 'ERR_XML_ENCODING'
  | 'ERR_DTD_REFUSED'
  | 'ERR_EXTERNAL_ENTITY'
  // Keys, algorithms and providers
  | 'ERR_KEY_REQUIRED'
  | 'ERR_KEY_INVALID'
  | 'ERR_KEY_PASSPHRASE'
  | 'ERR_KEY_UNSUITABLE'
  | 'ERR_KEY_CERTIFICATE_MISMATCH'
  | 'ERR_ALGORITHM_UNSUPPORTED'
  | 'ERR_PROVIDER_NOT_FOUND'
  | 'ERR_INVALID_STATE'
  | 'ERR_SIGNATURE_ENCODING'
  | 'ERR_SIGNER_FAILED'
  | 'ERR_DEPENDENCY_MISSING'
  // Tokens
  | 'ERR_TOKEN'
  | 'ERR_TOKEN_MODULE'
  | 'ERR_TOKEN_NOT_FOUND'
  | 'ERR_TOKEN_KEY_NOT_FOUND'
  | 'ERR_TOKEN_AMBIGUOUS'
  | 'ERR_PIN_REQUIRED'
  | 'ERR_PIN_INCORRECT'
  | 'ERR_PIN_LOCKED'
  | 'ERR_PIN_FINAL_TRY'
  | 'ERR_BAD_PADDING'
  | 'ERR_PARTIAL_BLOCK'
  | 'ERR_BAD_TAG'
  // Signing
  | 'ERR_WOULD_BREAK_SIGNATURE'
  | 'ERR_INCOMPATIBLE'
  // Verdicts on a signature
  | 'ERR_SIGNATURE_NOT_FOUND'
  | 'ERR_SIGNATURE_MALFORMED'
  | 'ERR_SIGNATURE_MISMATCH'
  | 'ERR_DIGEST_MISMATCH'
  | 'ERR_REFERENCE_UNRESOLVED'
  | 'ERR_DUPLICATE_ID'
  | 'ERR_TRANSFORM_FAILED'
  | 'ERR_PARTIAL_COVERAGE'
  | 'ERR_LEGACY_ALGORITHM'
  | 'ERR_ALGORITHM_NOT_ALLOWED'
  | 'ERR_HMAC_TRUNCATED'
  | 'ERR_CERTIFICATE_UNTRUSTED'
  | 'ERR_CERTIFICATE_EXPIRED'
  | 'ERR_CERTIFICATE_REVOKED'
  | 'ERR_TOO_FEW_SIGNERS'
  // Encryption
  | 'ERR_ENCRYPTION_NOT_FOUND'
  | 'ERR_ENCRYPTION_MALFORMED'
  | 'ERR_UNAUTHENTICATED_CIPHER'
  | 'ERR_DECRYPTION_FAILED'
  // SOAP
  | 'ERR_SOAP_MALFORMED'
  | 'ERR_SOAP_UNSIGNED'
  | 'ERR_SOAP_REPLAY'
  // XAdES
  | 'ERR_XADES_MALFORMED'
  | 'ERR_XADES_CERTIFICATE'
  | 'ERR_XADES_POLICY'
  | 'ERR_TIMESTAMP_INVALID'
  | 'ERR_TIMESTAMP_UNAVAILABLE'
  // SAML
  | 'ERR_SAML_MALFORMED'
  | 'ERR_SAML_PROFILE'
  | 'ERR_SAML_UNSIGNED'
  | 'ERR_SAML_ENCRYPTED'
  | 'ERR_SAML_STATUS'
  | 'ERR_SAML_ISSUER'
  | 'ERR_SAML_AUDIENCE'
  | 'ERR_SAML_RECIPIENT'
  | 'ERR_SAML_IN_RESPONSE_TO'
  | 'ERR_SAML_CONDITION'
  | 'ERR_SAML_REPLAY'
  // SAML, SOAP and SignedObject
  | 'ERR_EXPIRED'
  | 'ERR_NOT_YET_VALID'
  // SignedObject
  | 'ERR_OBJECT_VALUE'
  | 'ERR_OBJECT_MALFORMED'
  | 'ERR_OBJECT_VERSION'
  | 'ERR_OBJECT_TYPE'
  | 'ERR_OBJECT_PURPOSE';

/** A place in a document. Both numbers start at 1, and columns count characters. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** A place in a message that names an option. `text` is how a program passes it. */
interface Mention {
  readonly option: string;
  readonly text: string;
}

/** A message in which the options are marked, so that the command can put its flags in their place. */
export type Wording = string | readonly (string | Mention)[];

/** What a front end calls an option, if it has a name of its own for it. */
export type Spelling = (option: string) => string | undefined;

/** Names an option within {@link words}. A member of an option is written as `trust.ca`. */
export const option = (name: string, text = name): Wording => [{ option: name, text }];

/** A template tag that keeps the marks of the wordings within it. */
export function words(strings: TemplateStringsArray, ...values: readonly (Wording | number)[]): Wording {
  return strings.flatMap((text, index) => {
    const value = values[index] ?? '';
    return [text, ...(typeof value === 'object' ? value : [String(value)])];
  });
}

export function render(wording: Wording, spell?: Spelling): string {
  if (typeof wording === 'string') return wording;
  return wording.map((part) => (typeof part === 'string' ? part : (spell?.(part.option) ?? part.text))).join('');
}

const WORDINGS = new WeakMap<Error, Wording>();

/** An error's message with its options marked. */
export const wordingOf = (error: Error): Wording => WORDINGS.get(error) ?? error.message;

/**
 * Every refusal by xmlseal. Branch on `code`; the message is for people and may be reworded.
 *
 * @example
 * ```ts
 * if (error instanceof XmlSealError && error.code === 'ERR_DIGEST_MISMATCH') console.log('changed after signing');
 * ```
 */
export class XmlSealError extends Error {
  override readonly name = 'XmlSealError';
  /** The stable reason for the refusal. */
  readonly code: ErrorCode;
  /** The line of the fault, where it has a place in the XML. */
  declare readonly line?: number;
  /** The column of the fault, where it has a place in the XML. */
  declare readonly column?: number;
  /** The option that lifts the refusal or needs correcting, such as `allowLegacy` or `limits.maxDepth`. */
  declare readonly option?: string;

  constructor(code: ErrorCode, message: string, details?: { cause?: unknown; position?: Position });
  /** @internal The first option that the message names becomes `option`. */
  constructor(code: ErrorCode, message: Wording, details?: { cause?: unknown; position?: Position });
  constructor(code: ErrorCode, message: Wording, details: { cause?: unknown; position?: Position } = {}) {
    super(render(message), details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    Object.assign(this, details.position);
    const mention = typeof message === 'string' ? undefined : message.find((part) => typeof part !== 'string');
    if (!mention) return;
    this.option = mention.option;
    WORDINGS.set(this, message);
  }
}

/** The refusals that are a verdict on the document. Every other one means that no verdict was reached. */
const VERDICTS: ReadonlySet<ErrorCode> = new Set([
  'ERR_SIGNATURE_NOT_FOUND',
  'ERR_SIGNATURE_MALFORMED',
  'ERR_SIGNATURE_MISMATCH',
  'ERR_DIGEST_MISMATCH',
  'ERR_REFERENCE_UNRESOLVED',
  'ERR_DUPLICATE_ID',
  'ERR_TRANSFORM_FAILED',
  'ERR_PARTIAL_COVERAGE',
  'ERR_LEGACY_ALGORITHM',
  'ERR_ALGORITHM_UNSUPPORTED',
  'ERR_ALGORITHM_NOT_ALLOWED',
  'ERR_HMAC_TRUNCATED',
  'ERR_CERTIFICATE_UNTRUSTED',
  'ERR_CERTIFICATE_EXPIRED',
  'ERR_CERTIFICATE_REVOKED',
  'ERR_TOO_FEW_SIGNERS',
  'ERR_UNAUTHENTICATED_CIPHER',
  'ERR_DECRYPTION_FAILED',
  'ERR_SOAP_MALFORMED',
  'ERR_SOAP_UNSIGNED',
  'ERR_SOAP_REPLAY',
  'ERR_XADES_MALFORMED',
  'ERR_XADES_CERTIFICATE',
  'ERR_XADES_POLICY',
  'ERR_TIMESTAMP_INVALID',
  'ERR_SAML_MALFORMED',
  'ERR_SAML_PROFILE',
  'ERR_SAML_UNSIGNED',
  'ERR_SAML_ENCRYPTED',
  'ERR_SAML_STATUS',
  'ERR_SAML_ISSUER',
  'ERR_SAML_AUDIENCE',
  'ERR_SAML_RECIPIENT',
  'ERR_SAML_IN_RESPONSE_TO',
  'ERR_SAML_CONDITION',
  'ERR_SAML_REPLAY',
  'ERR_EXPIRED',
  'ERR_NOT_YET_VALID',
]);

export function isVerdict(error: unknown): error is XmlSealError {
  return error instanceof XmlSealError && VERDICTS.has(error.code);
}

/** The error for a wrong argument or option. */
export function invalidArgument(message: Wording): XmlSealError {
  return new XmlSealError('ERR_INVALID_ARGUMENT', message);
}

export function unsupported(what: string, uri: string, advice = 'Ask the signer to use another.'): XmlSealError {
  return new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', `${what} "${excerpt(uri)}" is not supported. ${advice}`);
}

/** The result of a step, or undefined if xmlseal refuses. Any other error is a fault, and is thrown. */
export function unlessRefused<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof XmlSealError) return undefined;
    throw error;
  }
}

/** Makes text safe for a log or terminal: control and direction characters become visible escapes. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

/** Text from a document or a caller, short and safe enough to stand in a message. */
export function excerpt(text: string, length = 120): string {
  return printable(text.length > length ? `${text.slice(0, length)}…` : text);
}

/** An argument that should be a name. Any other value may be a key, so only its type is given. */
export function asName(value: unknown): string {
  return typeof value === 'string' ? value : `(${typeof value})`;
}

/** What a foreign error says, for use in one of our messages. */
export function reasonOf(error: unknown): string {
  const message = typeof error === 'object' && error !== null && 'message' in error ? error.message : error;
  return excerpt(typeof message === 'number' ? String(message) : asName(message), 400).replace(/\.$/, '');
}

/** Throws `ERR_ABORTED` once the caller has given up. */
export function checkAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new XmlSealError('ERR_ABORTED', 'The operation was aborted.', { cause: signal.reason });
}
