// ETSI EN 319 132-1 §5.2: reads SignedProperties. The order of elements is not checked, since real signers get it wrong.

import { type Digest, digestByUri } from '../../algorithms/digests';
import { DSIG } from '../../algorithms/uris';
import { excerpt } from '../../errors';
import { limitError, type Limits } from '../../limits';
import { fromBase64 } from '../../runtime/base64';
import { parseDateTime } from '../../runtime/time';
import { trimSpace } from '../../xml/chars';
import type { Tree } from '../../xml/tree/tree';
import { child, children, malformed } from './syntax';

/** Where the signer claims to have been. */
export interface XadesPlace {
  readonly city?: string;
  readonly streetAddress?: string;
  readonly stateOrProvince?: string;
  readonly postalCode?: string;
  readonly countryName?: string;
}

/** What kind of data a reference is to. */
export interface XadesDataObjectFormat {
  readonly mimeType?: string;
  readonly description?: string;
  readonly encoding?: string;
  /** A URI for the kind of data, such as `urn:oid:1.2.840.10003.5.109.10`. */
  readonly identifier?: string;
}

/** What the signer states in SignedProperties. */
export interface XadesProperties {
  /** The time that the signer claims. Only a trusted timestamp proves a time. */
  readonly signingTime: Date | undefined;
  readonly policy: { readonly identifier: string } | { readonly implied: true } | undefined;
  /** The roles that the signer claims. */
  readonly roles: readonly string[];
  readonly place: XadesPlace | undefined;
  /** The URI of each commitment, and the references (`#id`) that it is for, unless it is for all. */
  readonly commitments: readonly { readonly identifier: string; readonly references?: readonly string[] }[];
  /** Each with the reference (`#id`) that it describes. */
  readonly dataObjectFormats: readonly (XadesDataObjectFormat & { readonly reference: string | undefined })[];
}

/** A DigestMethod and DigestValue. Either is undefined if it cannot be read, and then nothing matches. */
export interface DigestClaim {
  readonly digest: Digest | undefined;
  readonly value: Uint8Array | undefined;
}

/** The members of a place, with their elements in the order of the schema. */
export const PLACE_ELEMENTS: Readonly<Record<keyof XadesPlace, string>> = {
  city: 'City',
  streetAddress: 'StreetAddress',
  stateOrProvince: 'StateOrProvince',
  postalCode: 'PostalCode',
  countryName: 'CountryName',
};

/** A reader of one SignedProperties element. */
export class SignedProperties {
  private readonly ofSignature: number | undefined;
  /** SignedDataObjectProperties. */
  readonly ofData: number | undefined;

  constructor(
    readonly tree: Tree,
    element: number,
  ) {
    this.ofSignature = child(tree, element, 'SignedSignatureProperties');
    this.ofData = child(tree, element, 'SignedDataObjectProperties');
  }

  statements(): XadesProperties {
    const { tree, ofSignature, ofData } = this;
    const roles = child(tree, child(tree, ofSignature, 'SignerRole', 'SignerRoleV2'), 'ClaimedRoles');
    const place = child(tree, ofSignature, 'SignatureProductionPlace', 'SignatureProductionPlaceV2');
    return {
      signingTime: this.signingTime(),
      policy: this.policy(),
      roles: children(tree, roles, 'ClaimedRole').map((role) => trimSpace(tree.text(role))),
      place: place === undefined ? undefined : this.texts(place, PLACE_ELEMENTS),
      commitments: children(tree, ofData, 'CommitmentTypeIndication').map((element) => {
        const identifier = this.text(element, 'CommitmentTypeId', 'Identifier') ?? '';
        const references = children(tree, element, 'ObjectReference').map((one) => trimSpace(tree.text(one)));
        return references.length > 0 ? { identifier, references } : { identifier };
      }),
      dataObjectFormats: children(tree, ofData, 'DataObjectFormat').map((element) => ({
        reference: tree.attribute(element, 'ObjectReference'),
        ...this.texts(element, { mimeType: 'MimeType', description: 'Description', encoding: 'Encoding' }),
        ...this.texts(child(tree, element, 'ObjectIdentifier'), { identifier: 'Identifier' }),
      })),
    };
  }

  /** The digests of the certificates in SigningCertificate and in SigningCertificateV2: a list for each that is there. */
  signingCertificates({ maxCertificates }: Limits): DigestClaim[][] {
    const { tree } = this;
    return children(tree, this.ofSignature, 'SigningCertificate', 'SigningCertificateV2').map((property) => {
      const entries = children(tree, property, 'Cert');
      if (entries.length > maxCertificates)
        throw limitError('The number of certificates in SigningCertificate', 'maxCertificates', maxCertificates);
      return entries.map((entry) => this.digestClaim(child(tree, entry, 'CertDigest')));
    });
  }

  policyHash(): DigestClaim {
    return this.digestClaim(
      this.at(this.ofSignature, 'SignaturePolicyIdentifier', 'SignaturePolicyId', 'SigPolicyHash'),
    );
  }

  private signingTime(): Date | undefined {
    const element = child(this.tree, this.ofSignature, 'SigningTime');
    if (element === undefined) return undefined;
    const text = trimSpace(this.tree.text(element));
    const time = parseDateTime(text);
    if (!time) throw malformed(this.tree, element, `holds "${excerpt(text, 40)}", which is not a date and time`);
    return time;
  }

  private policy(): XadesProperties['policy'] {
    const { tree } = this;
    const property = child(tree, this.ofSignature, 'SignaturePolicyIdentifier');
    if (property === undefined) return undefined;
    const choice = child(tree, property, 'SignaturePolicyId', 'SignaturePolicyImplied');
    if (choice !== undefined && tree.localName(choice) === 'SignaturePolicyImplied') return { implied: true };
    const identifier = this.text(choice, 'SigPolicyId', 'Identifier');
    if (identifier === undefined) throw malformed(tree, property, 'names no policy');
    return { identifier };
  }

  private digestClaim(holder: number | undefined): DigestClaim {
    const { tree } = this;
    // XAdES 1.1.1 has these two in its own namespace.
    const [method, value] = ['DigestMethod', 'DigestValue'].map((name) =>
      holder === undefined ? undefined : (tree.childrenNamed(holder, DSIG, name)[0] ?? child(tree, holder, name)),
    );
    return {
      digest: method === undefined ? undefined : digestByUri(tree.attribute(method, 'Algorithm') ?? ''),
      value: value === undefined ? undefined : fromBase64(tree.text(value)),
    };
  }

  private at(start: number | undefined, ...path: readonly string[]): number | undefined {
    return path.reduce((parent, name) => child(this.tree, parent, name), start);
  }

  private text(start: number | undefined, ...path: readonly string[]): string | undefined {
    const element = this.at(start, ...path);
    return element === undefined ? undefined : trimSpace(this.tree.text(element));
  }

  /** The texts of those of these children that are there. */
  private texts(parent: number | undefined, names: Readonly<Record<string, string>>): Record<string, string> {
    const entries = Object.entries(names).map(([member, name]) => [member, this.text(parent, name)]);
    return Object.fromEntries(entries.filter(([, text]) => text !== undefined)) as Record<string, string>;
  }
}
