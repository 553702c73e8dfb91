// SAML Metadata §2.4.4: how a service provider describes itself.

import { CIPHERS, KEY_TRANSPORTS } from '../../../algorithms/encryption';
import { DSIG } from '../../../algorithms/uris';
import { completeSigner } from '../../../engine/custom-signer';
import { invalidArgument } from '../../../errors';
import { writeCertificates } from '../../../keyinfo/write';
import { certificateOf } from '../../../keys/chain';
import { inOption, type KeyInput } from '../../../keys/import';
import type { Certificate } from '../../../keys/key';
import { timeOf } from '../../../runtime/time';
import { Markup } from '../../../xml/edit/markup';
import type { ReceiverKeys } from '../../../xmlenc/profile-api';
import { BINDINGS } from '../bindings';
import { MD, SAMLP } from '../element';
import { importFor, type KeyDescriptorUse, leavesOf } from '../key-descriptors';
import { uriElements } from './messages';
import type { ServiceProviderMetadataOptions, ServiceProviderOptions } from './options';

const md = new Markup('md', MD);
const ds = new Markup('ds', DSIG);

export async function writeMetadata(
  { entityId, acsUrl, logoutUrl, signer, requireSigned }: ServiceProviderOptions,
  keys: ReceiverKeys | undefined,
  options: ServiceProviderMetadataOptions,
): Promise<string> {
  const { signingCertificates, encryptionCertificates, nameIdFormats = [], validUntil } = options;
  const own = signer ? (await completeSigner(signer)).certificates.slice(0, 1) : [];
  const signing = signingCertificates ? await readOption(signingCertificates, 'signing') : own;
  if (signer && signing.length === 0)
    throw invalidArgument('The signer has no certificate to publish. Pass signingCertificates.');
  const encryption = encryptionCertificates
    ? await readOption(encryptionCertificates, 'encryption')
    : await certificatesFor(keys, signing);
  const children = [
    ...signing.map((certificate) => keyDescriptor('signing', certificate)),
    ...encryption.map((certificate) => keyDescriptor('encryption', certificate)),
    ...(logoutUrl ? Object.values(BINDINGS) : []).map((Binding) =>
      md.element('SingleLogoutService', { Binding, Location: logoutUrl }),
    ),
    uriElements('md:NameIDFormat', nameIdFormats, 'nameIdFormats'),
    md.element('AssertionConsumerService', { Binding: BINDINGS.post, Location: acsUrl, index: '0', isDefault: 'true' }),
  ];
  const role = {
    protocolSupportEnumeration: SAMLP,
    AuthnRequestsSigned: String(signer !== undefined),
    WantAssertionsSigned: String(requireSigned === 'assertion' || requireSigned === 'both'),
  };
  const until = validUntil === undefined ? undefined : new Date(timeOf(validUntil, 'validUntil')).toISOString();
  const descriptor = md.element('SPSSODescriptor', role, indented(children, 2));
  return `${md.element('EntityDescriptor', { ...md.declaration, entityID: entityId, validUntil: until }, indented([descriptor], 1))}\n`;
}

/** People read metadata, so each child has a line of its own. */
function indented(children: readonly string[], depth: number): string {
  const lines = children.filter((child) => child !== '').map((child) => `\n${'  '.repeat(depth)}${child}`);
  return `${lines.join('')}\n${'  '.repeat(depth - 1)}`;
}

async function readOption(given: KeyInput | readonly KeyInput[], use: KeyDescriptorUse): Promise<Certificate[]> {
  try {
    return (await Promise.all([given].flat().map(async (input) => leavesOf(await importFor(use, input))))).flat();
  } catch (error) {
    throw inOption(error, `${use}Certificates`);
  }
}

/** A key that is kept only for a rollover needs no certificate, but one of the keys does. */
async function certificatesFor(
  keys: ReceiverKeys | undefined,
  signing: readonly Certificate[],
): Promise<Certificate[]> {
  const privateKeys = keys?.privateKeys ?? [];
  const found = await Promise.all(
    privateKeys.map(async ({ key, certificate }) => certificate ?? (await certificateOf(key, signing)) ?? []),
  );
  if (privateKeys.length === 0 || found.flat().length > 0) return found.flat();
  throw invalidArgument(
    'None of decryptionKeys came with its certificate, which the metadata needs. Pass encryptionCertificates.',
  );
}

function keyDescriptor(use: KeyDescriptorUse, certificate: Certificate): string {
  const keyInfo = ds.element(
    'KeyInfo',
    ds.declaration,
    ds.element('X509Data', {}, writeCertificates(ds, [certificate])),
  );
  const methods = use === 'encryption' ? encryptionMethods(certificate) : [];
  return md.element('KeyDescriptor', { use }, indented([keyInfo, ...methods], 3));
}

/** An identity provider that reads these chooses AES-GCM, which is safe whatever it signs. */
function encryptionMethods({ publicKey }: Certificate): string[] {
  const names = ['aes256-gcm', 'aes128-gcm', ...(publicKey.type === 'rsa' ? ['rsa-oaep-mgf1p', 'rsa-oaep'] : [])];
  return names
    .flatMap((name) => [...CIPHERS, ...KEY_TRANSPORTS].filter((algorithm) => algorithm.name === name))
    .map(({ uri }) => md.element('EncryptionMethod', { Algorithm: uri }));
}
