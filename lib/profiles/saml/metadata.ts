// SAML Metadata §2.3 and §2.4: entities, and the keys that they sign with.

import { DSIG } from '../../algorithms/uris';
import { excerpt, invalidArgument, XmlSealError } from '../../errors';
import { importCertificates } from '../../keys/import';
import type { Certificate } from '../../keys/key';
import { LIMIT_OPTIONS } from '../../limits';
import { checkOptionNames, type OptionTable } from '../../options';
import { fromBase64 } from '../../runtime/base64';
import { splitSpace } from '../../xml/chars';
import type { XmlInput } from '../../xml/parser/parse';
import { parseWithoutDoctype, PROFILE_OPTIONS, type ProfileOptions } from '../enveloped';
import { MD, SamlElement, SAMLP } from './element';
import { Expectations, type SamlOptions } from './expectations';
import { type SamlSignature, samlSignature, type SignedXml, signedXml, verifySigned } from './signature';

const ROLES = { idp: 'IDPSSODescriptor', sp: 'SPSSODescriptor' };

/** Options of {@link verifySamlMetadata}. The keys are those of the metadata's publisher. */
export interface SamlMetadataOptions extends ProfileOptions, Pick<SamlOptions<'time'>, 'clockSkewSeconds' | 'skip'> {}

/** Metadata whose signature verifies. */
export interface SamlMetadata {
  /** Pass `content.bytes` to {@link readSigningCertificates}. */
  readonly content: SignedXml;
  /** The entities that it describes, in document order. */
  readonly entityIds: readonly string[];
  readonly validUntil: Date | undefined;
  readonly signature: SamlSignature;
}

/** Options of {@link readSigningCertificates}. */
export interface SigningCertificatesOptions extends Pick<
  SamlMetadataOptions,
  'now' | 'clockSkewSeconds' | 'skip' | 'limits'
> {
  /** Whose certificates. It is needed if several entities have the role. */
  readonly entityId?: string;
  /** Default `idp`. */
  readonly role?: 'idp' | 'sp';
}

const TIME_OPTIONS = { now: 'guarded', clockSkewSeconds: 'guarded', skip: 'open' } as const;
const METADATA_OPTIONS: OptionTable<SamlMetadataOptions> = { ...PROFILE_OPTIONS, ...TIME_OPTIONS };
const CERTIFICATES_OPTIONS: OptionTable<SigningCertificatesOptions> = {
  ...LIMIT_OPTIONS,
  ...TIME_OPTIONS,
  entityId: 'guarded',
  role: 'guarded',
};

export function isMetadata(element: SamlElement): boolean {
  return element.is(MD, 'EntityDescriptor') || element.is(MD, 'EntitiesDescriptor');
}

function checkedRoot(root: SamlElement): SamlElement {
  if (!isMetadata(root)) throw root.unexpected('SAML 2.0 metadata');
  return root;
}

/** Only through EntitiesDescriptors: one within Extensions or a Signature describes nobody. */
function entitiesOf(root: SamlElement): SamlElement[] {
  const entities = [];
  const pending = [root];
  for (let element; (element = pending.pop());) {
    if (element.is(MD, 'EntityDescriptor')) entities.push(element);
    else for (const child of element.children().reverse()) if (isMetadata(child)) pending.push(child);
  }
  return entities;
}

/**
 * Verifies the signature on an EntityDescriptor or EntitiesDescriptor, and that its `validUntil` has not passed.
 *
 * @example
 * ```ts
 * const { content } = await verifySamlMetadata(xml, { keys: [federationCertificate] });
 * const keys = await readSigningCertificates(content.bytes, { entityId: 'https://idp.example.com' });
 * ```
 */
export async function verifySamlMetadata(xml: XmlInput, options: SamlMetadataOptions): Promise<SamlMetadata> {
  options ??= {};
  checkOptionNames(options, METADATA_OPTIONS);
  const expected = new Expectations(options, ['time']);
  const context = parseWithoutDoctype(xml, options, 'SAML');
  const { tree, content, signature } = await verifySigned(context, checkedRoot(new SamlElement(context.tree)), options);
  const root = new SamlElement(tree);
  expected.checkEnd(root, 'validUntil');
  return {
    content: signedXml(content),
    entityIds: entitiesOf(root).map((entity) => entity.requiredToken('entityID')),
    validUntil: root.time('validUntil'),
    signature: samlSignature(signature),
  };
}

/**
 * The certificates that an entity signs with, as PEM: several during a rollover. It verifies nothing, so the metadata
 * must come from a source that you trust, or from {@link verifySamlMetadata}.
 *
 * @example
 * ```ts
 * const keys = await readSigningCertificates(idpMetadata);
 * ```
 */
export async function readSigningCertificates(xml: XmlInput, options?: SigningCertificatesOptions): Promise<string[]> {
  options ??= {};
  checkOptionNames(options, CERTIFICATES_OPTIONS);
  const { entityId, role = 'idp' } = options;
  if (role !== 'idp' && role !== 'sp') throw invalidArgument('role must be "idp" or "sp".');
  if (entityId !== undefined && typeof entityId !== 'string') throw invalidArgument('entityId must be a string.');
  const expected = new Expectations(options, ['time']);
  const { tree } = parseWithoutDoctype(xml, options, 'SAML');
  const entity = chooseEntity(checkedRoot(new SamlElement(tree)), ROLES[role], entityId);
  const certificates = new Set<string>();
  for (const descriptor of descriptorsOf(entity, ROLES[role])) {
    for (let row = descriptor.row; row >= tree.root; row = tree.parent(row)) {
      expected.checkEnd(new SamlElement(tree, row), 'validUntil');
    }
    for (const key of descriptor.all('KeyDescriptor', MD)) {
      if ((key.token('use') ?? 'signing') !== 'signing') continue;
      for (const { pem } of await leavesOf(key)) certificates.add(pem);
    }
  }
  if (certificates.size > 0) return [...certificates];
  throw entity.malformed(`has no X509Certificate for signing in its ${ROLES[role]}`);
}

function descriptorsOf(entity: SamlElement, role: string): SamlElement[] {
  return entity
    .all(role, MD)
    .filter((descriptor) => splitSpace(descriptor.attribute('protocolSupportEnumeration') ?? SAMLP).includes(SAMLP));
}

function chooseEntity(root: SamlElement, role: string, entityId: string | undefined): SamlElement {
  const entities = entitiesOf(root).filter(
    (entity) =>
      (entityId === undefined || entity.token('entityID') === entityId) && descriptorsOf(entity, role).length > 0,
  );
  if (entities.length === 1) return entities[0];
  const named = entityId === undefined ? '' : ` and the entityID "${excerpt(entityId)}"`;
  const found = `The metadata has ${entities.length || 'no'} entities with a SAML 2.0 ${role}${named}.`;
  if (entities.length === 0) throw new XmlSealError('ERR_SAML_ISSUER', `${found} Check entityId and role.`);
  if (entityId === undefined) throw invalidArgument(`${found} Pass entityId to choose one.`);
  throw new XmlSealError('ERR_SAML_MALFORMED', `${found} The publisher must remove all but one.`);
}

/** A KeyDescriptor may bring its certificate's issuers along, and those must not become signing keys. */
async function leavesOf(key: SamlElement): Promise<Certificate[]> {
  const certificates: Certificate[] = [];
  for (const data of key.required('KeyInfo', DSIG).all('X509Data', DSIG)) {
    for (const element of data.all('X509Certificate', DSIG)) {
      const der = fromBase64(element.text());
      if (!der) throw element.malformed('is not base64');
      certificates.push(...(await importCertificates(der)));
    }
  }
  const issuers = new Set(certificates.flatMap(({ subject, issuer }) => (subject === issuer ? [] : issuer)));
  return certificates.filter(({ subject }) => !issuers.has(subject));
}
