// What inspect returns. schemas/inspect.schema.json describes the same shape as JSON.

import type { DocumentOptions } from '../dsig/context';
import type { DecodingStep } from '../profiles/saml/encodings';
import type { CertificateDetails, SignatureHeader } from './report';

/** Options of {@link inspect}. */
export type InspectOptions = Pick<
  DocumentOptions,
  'idAttributes' | 'signatureElement' | 'allowDtd' | 'limits' | 'signal'
>;

/** A certificate that the document holds. Anyone can put any certificate there. */
export interface InspectedCertificate extends CertificateDetails {
  readonly pem: string;
}

/** One Reference, whose digest has not been compared. */
export interface InspectedReference {
  readonly uri?: string;
  /** What it selects, in words. Absent if it cannot be followed, for which `problem` gives the reason. */
  readonly covers?: string;
  readonly coversDocument: boolean;
  /** Short names, or URIs where xmlseal has no name. */
  readonly transforms: readonly string[];
  readonly digest: string;
  readonly problem?: string;
}

/** The XAdES properties of a signature. Times are in ISO 8601. */
export interface InspectedXades {
  readonly level?: 'B' | 'T' | 'LT' | 'LTA';
  readonly signingTime?: string;
  /** The policy's identifier, or `implied`. */
  readonly policy?: string;
  readonly roles?: readonly string[];
  readonly place?: string;
  readonly commitments?: readonly string[];
  /** The MIME type or description of each signed data object that has one. */
  readonly formats?: readonly string[];
  readonly timestamps?: readonly { readonly kind: string; readonly time: string }[];
  /** The index of the signature that holds this one as a countersignature. */
  readonly countersigns?: number;
  /** Why the properties cannot be read. */
  readonly problem?: string;
}

/** What a signature claims. */
export interface InspectedSignature extends SignatureHeader {
  readonly certificates: readonly InspectedCertificate[];
  /** How else KeyInfo gives or names the key, in words. */
  readonly keyHints: readonly string[];
  readonly references: readonly InspectedReference[];
  readonly xades?: InspectedXades;
  /** Why it cannot be read or checked. */
  readonly problem?: string;
}

/** One way to decrypt. */
export interface InspectedRecipient {
  readonly needs?: 'private-key' | 'secret-key' | 'password';
  /** How the content key is protected, from the outside in. */
  readonly algorithms: readonly string[];
  /** The Recipient attribute, a KeyName or a serial number. */
  readonly names: readonly string[];
  readonly certificate?: InspectedCertificate;
  readonly problem?: string;
}

/** One EncryptedData. */
export interface InspectedEncryption {
  readonly path: string;
  readonly part: 'element' | 'content' | 'bytes';
  readonly algorithm?: string;
  readonly recipients: readonly InspectedRecipient[];
  readonly problem?: string;
}

/** A SAML assertion. Times are as the document writes them. */
export interface InspectedAssertion {
  readonly path: string;
  /** Whether a Reference selects all of it. That says nothing of whether its signature verifies. */
  readonly isReferenced: boolean;
  readonly id?: string;
  readonly issuer?: string;
  readonly issueInstant?: string;
  readonly nameId?: string;
  readonly nameIdFormat?: string;
  readonly audiences: readonly string[];
  /** Of its Conditions. */
  readonly notBefore?: string;
  readonly notOnOrAfter?: string;
  /** Each SubjectConfirmationData. */
  readonly confirmations: readonly {
    readonly recipient?: string;
    readonly inResponseTo?: string;
    readonly notOnOrAfter?: string;
  }[];
  readonly sessionIndex?: string;
  readonly sessionNotOnOrAfter?: string;
  readonly attributes: readonly {
    readonly name: string;
    readonly friendlyName?: string;
    readonly values: readonly string[];
  }[];
}

/** A SAML 2.0 message or metadata, or the assertions in any other document. */
export interface InspectedSaml {
  /** The local name of the root, such as `Response`, if that is SAML. */
  readonly type?: string;
  readonly id?: string;
  readonly issuer?: string;
  readonly issueInstant?: string;
  readonly destination?: string;
  readonly inResponseTo?: string;
  /** Of a request, such as a LogoutRequest. */
  readonly nameId?: string;
  readonly assertionConsumerServiceUrl?: string;
  /** NotOnOrAfter, or the validUntil of metadata. */
  readonly notOnOrAfter?: string;
  readonly status?: { readonly code?: string; readonly subcode?: string; readonly message?: string };
  /** Of the first 20 entities in metadata. */
  readonly entityIds: readonly string[];
  /** The first 20, wherever they stand. */
  readonly assertions: readonly InspectedAssertion[];
}

/** A SOAP envelope. */
export interface InspectedSoap {
  readonly version: '1.1' | '1.2';
  /** The header blocks, each Timestamp and the Body, with whether a Reference selects all of each. */
  readonly parts: readonly { readonly name: string; readonly isReferenced: boolean }[];
  /** Of the first Timestamp, as the document writes them. */
  readonly created?: string;
  readonly expires?: string;
  /** Why it is not a well-formed envelope. */
  readonly problem?: string;
}

/** The result of {@link inspect}. Anyone may have written any of it. */
export interface Inspection {
  /** Always false, as a reminder wherever the result is stored or shown. */
  readonly verified: false;
  /** The steps that gave XML, if the input was not XML as it came. */
  readonly decoded?: readonly DecodingStep[];
  /** The name of the root element. */
  readonly root: string;
  readonly signatures: readonly InspectedSignature[];
  /** The SigAlg of a redirect whose signature is in its URL. */
  readonly redirectAlgorithm?: string;
  /** The paths of what no reference selects, except for comments and KeyInfo. A last entry of `…` stands for more. */
  readonly unsigned: readonly string[];
  readonly encrypted: readonly InspectedEncryption[];
  readonly saml?: InspectedSaml;
  readonly soap?: InspectedSoap;
}
