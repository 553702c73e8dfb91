import { checkSignOptions, SIGN_OPTIONS, type SignOptions } from '../../dsig/profile-api';
import type { Certificate } from '../../keys/key';
import { belongIn, checkOptionNames, type Misplaced, type OptionTable } from '../../options';
import type { TimestampXadesOptions } from './add-timestamp';
import type { XadesPolicyOption } from './policy';
import type { XadesDataObjectFormat, XadesPlace } from './properties';

/** How a signature names the signer's certificate. */
export interface XadesSigningCertificate {
  /**
   * Default 2, as baseline B demands. 1 gives the BES and EPES of TS 101 903: SigningCertificate with its issuer and
   * serial number, and the first versions of SignerRole and SignatureProductionPlace.
   */
  readonly version?: 1 | 2;
  /** Default `leaf`. `chain` names all of the signer's certificates. */
  readonly certificates?: 'leaf' | 'chain';
  /** For version 1: your own spelling of the leaf's issuer, or a function that spells that of each certificate. */
  readonly issuerName?: string | ((certificate: Certificate) => string);
  /** By default that of the references. */
  readonly digest?: string;
}

/** The commitments that ETSI defines. */
export const COMMITMENTS = [
  'ProofOfOrigin',
  'ProofOfReceipt',
  'ProofOfDelivery',
  'ProofOfSender',
  'ProofOfApproval',
  'ProofOfCreation',
] as const;

/** What the signer commits to: one of ETSI's names, or a URI. */
export type XadesCommitment = (typeof COMMITMENTS)[number] | (string & {});

/** Options of {@link signXades}: those of `sign`, and the properties. */
export interface SignXadesOptions
  extends
    Omit<SignOptions, 'template' | 'like' | 'signature' | 'qualify'>,
    Partial<Pick<TimestampXadesOptions, 'timestamp' | 'timestampTrust'>> {
  /** By default the present. A Date is written to the second. A string is written as it is, and needs its zone. */
  readonly signingTime?: Date | string;
  /** The zone in which to write the time, such as `+01:00` or `Europe/Madrid`. Default UTC. */
  readonly timeZone?: string;
  readonly signingCertificate?: XadesSigningCertificate;
  /** The signature policy, which makes EPES of BES. */
  readonly policy?: XadesPolicyOption;
  /** The roles that the signer claims, such as `supplier`. */
  readonly role?: string | readonly string[];
  readonly place?: XadesPlace;
  /** It applies to all of the signed data. */
  readonly commitment?: XadesCommitment | readonly XadesCommitment[];
  /** For every reference, or a list with one for each. By default a MimeType alone. `false` leaves them out. */
  readonly dataObjectFormat?: XadesDataObjectFormat | readonly XadesDataObjectFormat[] | false;
  /** Also sign KeyInfo, as Facturae and others demand. */
  readonly signKeyInfo?: boolean;
}

const hasOwnShape: Misplaced = (value) => (value ? 'A XAdES signature is shaped by its options alone' : undefined);

export const SIGN_XADES_OPTIONS: OptionTable<SignXadesOptions> = {
  ...SIGN_OPTIONS,
  ...belongIn('signingCertificate', ['issuerName']),
  ...belongIn('dataObjectFormat', ['mimeType']),
  template: hasOwnShape,
  like: hasOwnShape,
  timestamp: 'guarded',
  timestampTrust: 'guarded',
  signingTime: 'guarded',
  timeZone: 'guarded',
  signingCertificate: 'guarded',
  policy: 'guarded',
  role: 'guarded',
  place: 'guarded',
  commitment: 'guarded',
  dataObjectFormat: 'guarded',
  signKeyInfo: 'guarded',
};

const CERTIFICATE_OPTIONS: OptionTable<XadesSigningCertificate> = {
  version: 'guarded',
  certificates: 'guarded',
  issuerName: 'guarded',
  digest: 'guarded',
};

const FORMAT_OPTIONS: OptionTable<XadesDataObjectFormat> = {
  mimeType: 'guarded',
  description: 'guarded',
  encoding: 'guarded',
  identifier: 'guarded',
};

export function checkXadesOptionNames(
  options: Partial<SignXadesOptions> | undefined,
  table: OptionTable<object>,
): void {
  checkSignOptions(options, table);
  checkOptionNames(options?.signingCertificate, CERTIFICATE_OPTIONS, 'signingCertificate');
  for (const format of [options?.dataObjectFormat].flat()) checkOptionNames(format, FORMAT_OPTIONS, 'dataObjectFormat');
}
