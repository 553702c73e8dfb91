// SAML Metadata §2.3.2 and §2.4: an entity, and its roles in single sign-on.

import { splitSpace } from '../../xml/chars';
import { isHttpUrl } from './bindings';
import { MD, SamlElement, SAMLP } from './element';
import type { Expectations } from './expectations';
import { certificatesOf } from './key-descriptors';

export const ROLES = { idp: 'IDPSSODescriptor', sp: 'SPSSODescriptor' };

/** Where an entity takes messages. Both URLs are http or https: an endpoint with any other is left out. */
export interface SamlEndpoint {
  /** The binding's URI, such as `urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST`. */
  readonly binding: string;
  readonly location: string;
  /** Where responses go, if not to `location`. */
  readonly responseLocation?: string;
}

/** What an identity provider and a service provider both describe. */
export interface SamlRole {
  /** As PEM, without their issuers. There are several during a rollover. */
  readonly signingCertificates: readonly string[];
  readonly encryptionCertificates: readonly string[];
  readonly singleLogoutServices: readonly SamlEndpoint[];
  readonly nameIdFormats: readonly string[];
  /** The earliest `validUntil` of the role, its entity and the groups around that. */
  readonly validUntil: Date | undefined;
}

/** An entity's IDPSSODescriptor. */
export interface SamlIdpRole extends SamlRole {
  readonly singleSignOnServices: readonly SamlEndpoint[];
  readonly wantAuthnRequestsSigned: boolean;
}

/** An entity's SPSSODescriptor. */
export interface SamlSpRole extends SamlRole {
  readonly assertionConsumerServices: readonly (SamlEndpoint & {
    readonly index: number;
    readonly isDefault: boolean;
  })[];
  readonly authnRequestsSigned: boolean;
  readonly wantAssertionsSigned: boolean;
}

/** An EntityDescriptor. It has each role for which it supports SAML 2.0. */
export interface SamlEntity {
  readonly entityId: string;
  readonly idp: SamlIdpRole | undefined;
  readonly sp: SamlSpRole | undefined;
}

type Validity = Expectations<'time'>;

export function descriptorsOf(entity: SamlElement, role: string): SamlElement[] {
  return entity
    .all(role, MD)
    .filter((descriptor) => splitSpace(descriptor.attribute('protocolSupportEnumeration') ?? SAMLP).includes(SAMLP));
}

function earliest(times: readonly (Date | undefined)[]): Date | undefined {
  return times.reduce((first, time) => (!first || (time && time < first) ? time : first), undefined);
}

/** Checks the `validUntil` of an element and of those around it, and returns the earliest. */
export function checkValidUntil({ tree, row: start }: SamlElement, expected: Validity): Date | undefined {
  const times = [];
  for (let row = start; row >= tree.root; row = tree.parent(row)) {
    const element = new SamlElement(tree, row);
    expected.checkEnd(element, 'validUntil');
    times.push(element.time('validUntil'));
  }
  return earliest(times);
}

const isTrue = (element: SamlElement, name: string): boolean => ['true', '1'].includes(element.token(name) ?? '');

const childrenOf = (descriptors: readonly SamlElement[], localName: string): SamlElement[] =>
  descriptors.flatMap((descriptor) => descriptor.all(localName, MD));

/** The endpoint that an element describes, or none. */
function readEndpoint(element: SamlElement): SamlEndpoint[] {
  const [binding, location, responseLocation] = ['Binding', 'Location', 'ResponseLocation'].map((name) =>
    element.token(name),
  );
  if (binding === undefined || !isHttpUrl(location) || !isHttpUrl(responseLocation ?? location)) return [];
  return [responseLocation === undefined ? { binding, location } : { binding, location, responseLocation }];
}

async function readRole(descriptors: readonly SamlElement[], expected: Validity): Promise<SamlRole> {
  return {
    validUntil: earliest(descriptors.map((descriptor) => checkValidUntil(descriptor, expected))),
    signingCertificates: await certificatesOf(descriptors, 'signing'),
    encryptionCertificates: await certificatesOf(descriptors, 'encryption'),
    singleLogoutServices: childrenOf(descriptors, 'SingleLogoutService').flatMap(readEndpoint),
    nameIdFormats: childrenOf(descriptors, 'NameIDFormat').map((format) => format.uri()),
  };
}

async function readIdp(descriptors: readonly SamlElement[], expected: Validity): Promise<SamlIdpRole> {
  return {
    ...(await readRole(descriptors, expected)),
    singleSignOnServices: childrenOf(descriptors, 'SingleSignOnService').flatMap(readEndpoint),
    wantAuthnRequestsSigned: descriptors.some((descriptor) => isTrue(descriptor, 'WantAuthnRequestsSigned')),
  };
}

async function readSp(descriptors: readonly SamlElement[], expected: Validity): Promise<SamlSpRole> {
  return {
    ...(await readRole(descriptors, expected)),
    assertionConsumerServices: childrenOf(descriptors, 'AssertionConsumerService').flatMap((element) =>
      readEndpoint(element).map((endpoint) => ({
        ...endpoint,
        index: Number(element.token('index') ?? 0),
        isDefault: isTrue(element, 'isDefault'),
      })),
    ),
    authnRequestsSigned: descriptors.some((descriptor) => isTrue(descriptor, 'AuthnRequestsSigned')),
    wantAssertionsSigned: descriptors.some((descriptor) => isTrue(descriptor, 'WantAssertionsSigned')),
  };
}

/** Several descriptors of one role are read as one. */
export async function readEntity(entity: SamlElement, expected: Validity): Promise<SamlEntity> {
  checkValidUntil(entity, expected);
  const [idp, sp] = [descriptorsOf(entity, ROLES.idp), descriptorsOf(entity, ROLES.sp)];
  return {
    entityId: entity.requiredToken('entityID'),
    idp: idp.length > 0 ? await readIdp(idp, expected) : undefined,
    sp: sp.length > 0 ? await readSp(sp, expected) : undefined,
  };
}
