// SAML Metadata §2.3: documents that describe one entity, or an aggregate of many.

import { checkAborted, excerpt, invalidArgument, option, words, XmlSealError } from '../../errors';
import { LIMIT_OPTIONS } from '../../limits';
import { checkOptionNames, type OptionTable } from '../../options';
import { nextTurn } from '../../runtime/platform';
import type { XmlInput } from '../../xml/parser/parse';
import { parseInTurnsWithoutDoctype, PROFILE_OPTIONS, type ProfileOptions } from '../enveloped';
import { MD, SamlElement } from './element';
import { checkValidUntil, descriptorsOf, readEntity, ROLES, type SamlEntity } from './entity';
import { Expectations, type SamlOptions } from './expectations';
import { certificatesOf, importFor } from './key-descriptors';
import { type SamlSignature, samlSignature, type SignedXml, signedXml, verifySigned } from './signature';

/** About ten milliseconds of reading certificates. */
const ENTITIES_PER_TURN = 32;

/** Options of {@link verifySamlMetadata}. The keys are those of the metadata's publisher. */
export interface SamlMetadataOptions extends ProfileOptions, Pick<SamlOptions<'time'>, 'clockSkewSeconds' | 'skip'> {}

/** Metadata whose signature verifies. */
export interface SamlMetadata {
  /** Pass `content.bytes` to {@link readSamlMetadata}. */
  readonly content: SignedXml;
  /** The entities that it describes, in document order. */
  readonly entityIds: readonly string[];
  readonly validUntil: Date | undefined;
  readonly signature: SamlSignature;
}

/** Options of {@link readSamlMetadata}. */
export type ReadSamlMetadataOptions = Pick<
  SamlMetadataOptions,
  'now' | 'clockSkewSeconds' | 'skip' | 'limits' | 'signal'
>;

/** What metadata describes. */
export interface SamlEntities {
  /** By entity ID, in document order. */
  readonly entities: Map<string, SamlEntity>;
  /** The entities of an aggregate that were left out, because they have expired, are malformed or occur twice. */
  readonly refused: Map<string, XmlSealError>;
  /** That of the root element. */
  readonly validUntil: Date | undefined;
}

/** Options of {@link readSigningCertificates}. */
export interface SigningCertificatesOptions extends ReadSamlMetadataOptions {
  /** Whose certificates. It is needed if several entities have the role. */
  readonly entityId?: string;
  /** Default `idp`. */
  readonly role?: 'idp' | 'sp';
}

const TIME_OPTIONS = { now: 'guarded', clockSkewSeconds: 'guarded', skip: 'open' } as const;
const METADATA_OPTIONS: OptionTable<SamlMetadataOptions> = { ...PROFILE_OPTIONS, ...TIME_OPTIONS };
const READ_OPTIONS: OptionTable<ReadSamlMetadataOptions> = { ...LIMIT_OPTIONS, ...TIME_OPTIONS, signal: 'open' };
const CERTIFICATES_OPTIONS: OptionTable<SigningCertificatesOptions> = {
  ...READ_OPTIONS,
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
    else for (const child of element.children().toReversed()) if (isMetadata(child)) pending.push(child);
  }
  return entities;
}

/**
 * Verifies the signature on an EntityDescriptor or EntitiesDescriptor, and that its `validUntil` has not passed.
 *
 * @example
 * ```ts
 * const { content } = await verifySamlMetadata(xml, { keys: [federationCertificate] });
 * const { entities } = await readSamlMetadata(content.bytes);
 * ```
 */
export async function verifySamlMetadata(xml: XmlInput, options: SamlMetadataOptions): Promise<SamlMetadata> {
  options ??= {};
  checkOptionNames(options, METADATA_OPTIONS);
  const expected = new Expectations(options, ['time']);
  const context = await parseInTurnsWithoutDoctype(xml, options, 'SAML');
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

async function openMetadata(xml: XmlInput, options: ReadSamlMetadataOptions): Promise<SamlElement> {
  return checkedRoot(new SamlElement((await parseInTurnsWithoutDoctype(xml, options, 'SAML')).tree));
}

/**
 * Reads the roles, endpoints and certificates of every entity. It verifies nothing, so the metadata must come from a
 * source that you trust, or from {@link verifySamlMetadata}.
 *
 * @example
 * ```ts
 * const { entities } = await readSamlMetadata(content.bytes);
 * const keys = entities.get('https://idp.example.com')?.idp?.signingCertificates;
 * ```
 */
export async function readSamlMetadata(xml: XmlInput, options?: ReadSamlMetadataOptions): Promise<SamlEntities> {
  options ??= {};
  checkOptionNames(options, READ_OPTIONS);
  const expected = new Expectations(options, ['time']);
  const root = await openMetadata(xml, options);
  const validUntil = checkValidUntil(root, expected);
  const [entities, refused] = [new Map<string, SamlEntity>(), new Map<string, XmlSealError>()];
  for (const [index, element] of entitiesOf(root).entries()) {
    if ((index + 1) % ENTITIES_PER_TURN === 0) await nextTurn();
    checkAborted(options.signal);
    const entityId = element.token('entityID') ?? '';
    try {
      if (entities.delete(entityId) || refused.has(entityId)) {
        throw element.malformed(`has the entityID "${excerpt(entityId)}", which another entity has too`);
      }
      entities.set(entityId, await readEntity(element, expected));
    } catch (error) {
      // One member's mistake must not lock out a whole federation.
      if (element === root || !(error instanceof XmlSealError)) throw error;
      refused.set(entityId, error);
    }
  }
  return { entities, refused, validUntil };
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
  const entity = chooseEntity(await openMetadata(xml, options), ROLES[role], entityId);
  const descriptors = descriptorsOf(entity, ROLES[role]);
  for (const descriptor of descriptors) checkValidUntil(descriptor, expected);
  const certificates = await certificatesOf(descriptors, 'signing');
  await Promise.all(certificates.map((pem) => importFor('signing', pem)));
  if (certificates.length > 0) return certificates;
  throw entity.malformed(`has no X509Certificate for signing in its ${ROLES[role]}`);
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
  if (entityId === undefined) throw invalidArgument(words`${found} Pass ${option('entityId')} to choose one.`);
  throw new XmlSealError('ERR_SAML_MALFORMED', `${found} The publisher must remove all but one.`);
}
