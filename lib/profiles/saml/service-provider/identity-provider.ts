// The identity provider that a service provider works with, however it was described.

import { excerpt, invalidArgument, XmlSealError } from '../../../errors';
import { importPublicKeys, inOption, type KeyInput } from '../../../keys/import';
import { checkOptionNames, type OptionTable } from '../../../options';
import { asBytes } from '../../../runtime/bytes';
import { isDomNode } from '../../../xml/dom/from-dom';
import type { XmlInput } from '../../../xml/parser/parse';
import { BINDINGS, checkUrl } from '../bindings';
import type { SamlEndpoint, SamlEntity, SamlIdpRole } from '../entity';
import { checkString } from '../expectations';
import { leavesOf } from '../key-descriptors';
import { readSamlMetadata } from '../metadata';
import type { IdentityProviderSettings, ServiceProviderOptions } from './options';

export interface IdentityProvider extends Pick<SamlIdpRole, 'singleSignOnServices' | 'singleLogoutServices'> {
  readonly entityId: string;
  readonly keys: readonly KeyInput[];
  readonly validUntil?: Date;
}

const SETTINGS: OptionTable<IdentityProviderSettings> = {
  entityId: 'guarded',
  loginUrl: 'guarded',
  logoutUrl: 'guarded',
  certificates: 'guarded',
};

const isXmlInput = (given: unknown): given is XmlInput =>
  typeof given === 'string' || asBytes(given) !== undefined || isDomNode(given);

export async function readIdentityProvider(options: ServiceProviderOptions): Promise<IdentityProvider> {
  const idp = await describedBy(options);
  // A bad certificate should stop the server from starting, and not its first login.
  const keys = await Promise.all(idp.keys.map(withoutIssuers)).catch((error) => {
    throw inOption(error, 'identityProvider.certificates');
  });
  return { ...idp, keys: keys.flat() };
}

/** A certificate file often holds a whole chain, and the CAs in it must not be able to sign a login. */
async function withoutIssuers(input: KeyInput): Promise<KeyInput[]> {
  const certificates = (await importPublicKeys(input)).flatMap(({ certificate }) => certificate ?? []);
  const leaves = await leavesOf(certificates);
  if (leaves.length === certificates.length) return [input];
  if (leaves.length > 0) return leaves.map(({ pem }) => pem);
  throw invalidArgument(
    "Nothing tells which of these certificates is the identity provider's own. Pass that one alone.",
  );
}

async function describedBy(options: ServiceProviderOptions): Promise<IdentityProvider> {
  const { identityProvider: given } = options;
  if (isXmlInput(given)) return fromEntity(await soleEntity(given, options));
  if (typeof given !== 'object' || given === null) {
    throw invalidArgument('Pass identityProvider: its metadata, or { entityId, loginUrl, certificates }.');
  }
  return 'idp' in given || 'sp' in given ? fromEntity(given as SamlEntity) : fromSettings(given);
}

async function soleEntity(
  xml: XmlInput,
  { now, clockSkewSeconds, limits, signal }: ServiceProviderOptions,
): Promise<SamlEntity> {
  if (typeof xml === 'string' && /^https?:/i.test(xml)) {
    throw invalidArgument('identityProvider is a URL, and xmlseal fetches nothing. Pass the metadata itself.');
  }
  const { entities, refused } = await readSamlMetadata(xml, { now, clockSkewSeconds, limits, signal });
  const found = [...entities.values()].filter(({ idp }) => idp);
  if (found.length === 1 && refused.size === 0) return found[0];
  // A refused entity may be the one that was meant.
  const [fault] = refused.values();
  if (found.length < 2 && fault) throw fault;
  if (found.length === 0) throw invalidArgument('identityProvider has no entity with a SAML 2.0 IDPSSODescriptor.');
  throw invalidArgument(
    `identityProvider describes ${found.length} identity providers. Read it with readSamlMetadata, and pass one of its entities.`,
  );
}

function fromEntity({ entityId, idp }: SamlEntity): IdentityProvider {
  const named = `The entity "${excerpt(checkString(entityId, 'identityProvider.entityId'))}"`;
  if (!idp) throw invalidArgument(`${named} has no SAML 2.0 IDPSSODescriptor, so it cannot be the identityProvider.`);
  const { signingCertificates: keys, singleSignOnServices, singleLogoutServices, validUntil } = idp;
  if (keys.length === 0) {
    throw new XmlSealError(
      'ERR_SAML_MALFORMED',
      `${named} has no X509Certificate for signing in its IDPSSODescriptor.`,
    );
  }
  // An entity that was cached as JSON has a string here.
  return { entityId, keys, singleSignOnServices, singleLogoutServices, validUntil: validUntil && new Date(validUntil) };
}

function fromSettings(settings: IdentityProviderSettings): IdentityProvider {
  checkOptionNames(settings, SETTINGS, 'identityProvider');
  const keys = [settings.certificates ?? []].flat();
  if (keys.length === 0) throw invalidArgument('Pass identityProvider.certificates: those that it signs with.');
  const endpoints = (name: 'loginUrl' | 'logoutUrl'): SamlEndpoint[] =>
    settings[name] === undefined
      ? []
      : Object.values(BINDINGS).map((binding) => ({
          binding,
          location: checkUrl(settings[name], `identityProvider.${name}`),
        }));
  return {
    entityId: checkString(settings.entityId, 'identityProvider.entityId'),
    keys,
    singleSignOnServices: endpoints('loginUrl'),
    singleLogoutServices: endpoints('logoutUrl'),
  };
}
