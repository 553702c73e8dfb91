// ETSI EN 319 132-1 §5.2: writes the signed properties, in the order of the schema.

import type { Digest } from '../../algorithms/digests';
import { DSIG } from '../../algorithms/uris';
import type { Signer } from '../../engine/signer';
import { asName, excerpt, invalidArgument, option, words } from '../../errors';
import { distinguishedNames } from '../../keyinfo/distinguished-names';
import type { Certificate } from '../../keys/key';
import { toBase64 } from '../../runtime/base64';
import { digest } from '../../runtime/platform';
import { Markup } from '../../xml/edit/markup';
import { escapeXml } from '../../xml/escape';
import { checkPolicyOption, digestNamed } from './policy';
import { PLACE_ELEMENTS, type XadesDataObjectFormat, type XadesPlace } from './properties';
import { COMMITMENTS, type SignXadesOptions, type XadesSigningCertificate } from './sign-options';
import { signingTimeText } from './signing-time';
import { ETSI, XADES } from './syntax';

function checkedCertificateOptions(given: XadesSigningCertificate = {}): XadesSigningCertificate {
  const { version = 2, certificates = 'leaf', issuerName } = given ?? {};
  if (typeof given !== 'object' || ![1, 2].includes(version) || !['leaf', 'chain'].includes(certificates))
    throw invalidArgument(
      'signingCertificate must be an object whose version is 1 or 2, and whose certificates is "leaf" or "chain".',
    );
  if (issuerName !== undefined && version !== 1)
    throw invalidArgument(
      words`Only version 1 of ${option('signingCertificate')} names the issuer, so ${option('signingCertificate.issuerName')} needs that.`,
    );
  return { ...given, version, certificates };
}

export class PropertiesWriter {
  private readonly ds: Markup;
  private readonly xades: Markup;
  private readonly certificateOptions: XadesSigningCertificate;
  /** What the names of the properties that have two versions end in. */
  private readonly suffix: '' | 'V2';

  constructor(private readonly options: SignXadesOptions) {
    this.ds = new Markup(options.prefix || 'ds', DSIG);
    this.xades = new Markup(this.ds.prefix === 'xades' ? 'etsi' : 'xades', XADES);
    this.certificateOptions = checkedCertificateOptions(options.signingCertificate);
    this.suffix = this.certificateOptions.version === 1 ? '' : 'V2';
  }

  /** The content of SignedSignatureProperties. */
  async signatureProperties(signer: Signer): Promise<string> {
    const { signingTime, timeZone, role = [] } = this.options;
    const roles = [role].flat().map((text) => this.text('ClaimedRole', text));
    return (
      this.text('SigningTime', signingTimeText(signingTime, timeZone)) +
      (await this.signingCertificate(signer)) +
      (await this.policy()) +
      this.place() +
      this.unlessEmpty(`SignerRole${this.suffix}`, this.unlessEmpty('ClaimedRoles', roles.join('')))
    );
  }

  /** @param formats - by the Id of the reference that each describes */
  qualifyingProperties(
    ids: { signature: string; signedProperties: string },
    signatureProperties: string,
    formats: readonly (readonly [string, XadesDataObjectFormat])[],
  ): string {
    const { xades } = this;
    const dataProperties = formats.map(([id, format]) => this.format(id, format)).join('') + this.commitments();
    const content =
      xades.element('SignedSignatureProperties', {}, signatureProperties) +
      this.unlessEmpty('SignedDataObjectProperties', dataProperties);
    return xades.element(
      'QualifyingProperties',
      { ...xades.declaration, Target: `#${ids.signature}` },
      xades.element('SignedProperties', { Id: ids.signedProperties }, content),
    );
  }

  private async signingCertificate({ certificates, method }: Signer): Promise<string> {
    const { xades, certificateOptions } = this;
    const algorithm = digestNamed(certificateOptions.digest ?? this.options.digest ?? method.digest?.name ?? 'sha512');
    let content = '';
    for (const certificate of certificateOptions.certificates === 'chain' ? certificates : [certificates[0]]) {
      const certDigest = this.digest('CertDigest', algorithm, await digest(algorithm.name, certificate.der));
      // §6.3: a baseline signature should leave IssuerSerialV2 out.
      const issuer = this.suffix === '' ? await this.issuerSerial(certificate, certificate === certificates[0]) : '';
      content += xades.element('Cert', {}, certDigest + issuer);
    }
    return xades.element(`SigningCertificate${this.suffix}`, {}, content);
  }

  private async issuerSerial(certificate: Certificate, isLeaf: boolean): Promise<string> {
    const { ds } = this;
    const { issuerName } = this.certificateOptions;
    const own = typeof issuerName === 'function' ? issuerName(certificate) : isLeaf ? issuerName : undefined;
    const name = this.text('X509IssuerName', own ?? (await distinguishedNames(certificate)).issuer, ds);
    return this.xades.element('IssuerSerial', {}, name + ds.element('X509SerialNumber', {}, certificate.serialNumber));
  }

  private async policy(): Promise<string> {
    const { xades } = this;
    if (this.options.policy === undefined) return '';
    const policy = checkPolicyOption(this.options.policy);
    if (policy === 'implied')
      return xades.element('SignaturePolicyIdentifier', {}, xades.element('SignaturePolicyImplied'));
    const hash = policy.document ? await digest(policy.digest.name, policy.document) : policy.hash;
    if (!hash)
      throw invalidArgument(
        words`A policy is signed with its hash. Pass ${option('policy.document')} or ${option('policy.hash')}.`,
      );
    const content =
      xades.element(
        'SigPolicyId',
        {},
        this.identifier(policy.identifier) + this.text('Description', policy.description),
      ) +
      this.digest('SigPolicyHash', policy.digest, hash) +
      this.unlessEmpty('SigPolicyQualifiers', this.unlessEmpty('SigPolicyQualifier', this.text('SPURI', policy.url)));
    return xades.element('SignaturePolicyIdentifier', {}, xades.element('SignaturePolicyId', {}, content));
  }

  private place(): string {
    const { place = {} } = this.options;
    const members = Object.keys(PLACE_ELEMENTS).filter(
      (name) => this.suffix !== '' || name !== 'streetAddress',
    ) as (keyof XadesPlace)[];
    const isKnown = ([name, value]: [string, unknown]): boolean =>
      value === undefined || members.includes(name as keyof XadesPlace);
    if (typeof place !== 'object' || place === null || !Object.entries(place).every(isKnown))
      throw invalidArgument(words`${option('place')} may have only these parts: ${members.join(', ')}.`);
    const content = members.map((member) => this.text(PLACE_ELEMENTS[member], place[member])).join('');
    return this.unlessEmpty(`SignatureProductionPlace${this.suffix}`, content);
  }

  private format(referenceId: string, { description, identifier, mimeType, encoding }: XadesDataObjectFormat): string {
    const content =
      this.text('Description', description) +
      this.unlessEmpty('ObjectIdentifier', identifier === undefined ? '' : this.identifier(identifier)) +
      this.text('MimeType', mimeType) +
      this.text('Encoding', encoding);
    return this.xades.element('DataObjectFormat', { ObjectReference: `#${referenceId}` }, content);
  }

  private commitments(): string {
    const { xades } = this;
    const indications = [this.options.commitment ?? []].flat().map((commitment) => {
      const isNamed = COMMITMENTS.some((name) => name === commitment);
      if (!isNamed && !asName(commitment).includes(':')) {
        const given = excerpt(asName(commitment));
        throw invalidArgument(
          words`${option('commitment')} must be a URI or one of ${COMMITMENTS.join(', ')}, not "${given}".`,
        );
      }
      const id = xades.element(
        'CommitmentTypeId',
        {},
        this.identifier(isNamed ? `${ETSI}/v1.2.2#${commitment}` : commitment),
      );
      return xades.element('CommitmentTypeIndication', {}, id + xades.element('AllSignedDataObjects'));
    });
    return indications.join('');
  }

  private identifier(uri: string): string {
    return this.text('Identifier', uri, this.xades, { Qualifier: /^urn:oid:/i.test(uri) ? 'OIDAsURN' : undefined });
  }

  private digest(name: string, { uri }: Digest, value: Uint8Array): string {
    const { ds } = this;
    const content = ds.element('DigestMethod', { Algorithm: uri }) + ds.element('DigestValue', {}, toBase64(value));
    return this.xades.element(name, {}, content);
  }

  /** An element that holds the caller's text, or nothing if there is none. */
  private text(name: string, text: string | undefined, markup = this.xades, attributes = {}): string {
    if (text === undefined) return '';
    if (typeof text !== 'string') throw invalidArgument(`The value for ${name} must be a string.`);
    return markup.element(name, attributes, escapeXml(text));
  }

  private unlessEmpty(name: string, content: string): string {
    return content && this.xades.element(name, {}, content);
  }
}
