// Opens a key file of any form, and sorts what is in it.

import type { KeyUse } from '../algorithms/key-types';
import { XmlSealError } from '../errors';
import { certificateOf } from './chain';
import { loaded } from './environment';
import { identify, isPrivateKind } from './formats/shape';
import { derObjectsOf, orInvalid } from './formats/source';
import { type DerObject, type LockedPem, toPem } from './formats/text';
import type { Certificate, Key, PublicKey } from './key';
import { readCertificate, readEncryptedKey, readPrivateKey, readPublicKey } from './native';

export class Contents {
  readonly privateKeys: Key[] = [];
  readonly certificates: Certificate[] = [];
  /** As DER. */
  readonly crls: Uint8Array[] = [];
  /** The keys to verify with. Of a file with private keys, those are only their own, and not their issuers'. */
  readonly publicKeys: PublicKey[] = [];
  /** Whether part of the file is encrypted, opened or not. */
  isEncrypted = false;
  /** Why part of the file is not among these. It matters only if that part is needed. */
  fault: XmlSealError | undefined;

  constructor(readonly use?: KeyUse) {}
}

function passphraseError(what: string, passphrase: string | undefined): XmlSealError {
  const message = passphrase
    ? `The passphrase is wrong for this ${what}, or the file is damaged.`
    : `This ${what} is encrypted, and no passphrase was given.`;
  return new XmlSealError('ERR_KEY_PASSPHRASE', message);
}

async function openKey(object: DerObject | LockedPem, passphrase: string, use?: KeyUse): Promise<Key | undefined> {
  const isPem = object.kind === 'LOCKED PEM';
  const headers = isPem ? `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${object.cipher},${object.iv}\n\n` : '';
  const key = readEncryptedKey(toPem(isPem ? object.label : object.kind, object.der, headers), passphrase, use);
  if (key) return key;
  const { decryptPem, decryptPkcs8 } = await loaded(import('./formats/decrypt'));
  const der = isPem ? decryptPem(object, passphrase) : await decryptPkcs8(object.der, passphrase);
  const plain = der && identify(der);
  return plain && isPrivateKind(plain.kind) ? readPrivateKey(plain.kind, plain.der, use) : undefined;
}

async function add(contents: Contents, object: DerObject | LockedPem, passphrase: string | undefined): Promise<void> {
  const { kind, der } = object;
  const { use } = contents;
  switch (kind) {
    case 'CERTIFICATE': {
      const certificate = await readCertificate(der, use);
      contents.certificates.push(certificate);
      if (!object.onlyVouches) contents.publicKeys.push({ key: certificate.publicKey, certificate });
      return;
    }
    case 'PUBLIC KEY':
    case 'RSA PUBLIC KEY':
      return void contents.publicKeys.push({ key: await readPublicKey(kind, der, use) });
    case 'X509 CRL':
      return void contents.crls.push(der);
    case 'CERTIFICATE REQUEST': {
      const message =
        'This is a certificate request (CSR). Give the key, or the certificate that the CA issued for it.';
      throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
    }
    case 'PKCS7':
      return addAll(contents, (await loaded(import('./formats/pkcs7'))).readPkcs7(der), passphrase);
    case 'PKCS12': {
      contents.isEncrypted = true;
      const objects = await (await loaded(import('./formats/pkcs12'))).readPkcs12(der, passphrase ?? '');
      if (!objects) throw passphraseError('PKCS#12 file', passphrase);
      return addAll(contents, objects, passphrase);
    }
    case 'LOCKED PEM':
    case 'ENCRYPTED PRIVATE KEY': {
      contents.isEncrypted = true;
      const key = await openKey(object, passphrase ?? '', use);
      if (!key) throw passphraseError('private key', passphrase);
      return void contents.privateKeys.push(key);
    }
    default:
      contents.privateKeys.push(await readPrivateKey(kind, der, use));
  }
}

function nameOf({ kind }: DerObject | LockedPem): string {
  if (kind.startsWith('PKCS')) return `The ${kind.replace('PKCS', 'PKCS#')} file`;
  return kind === 'CERTIFICATE' ? 'The certificate' : 'The key';
}

async function addAll(
  contents: Contents,
  objects: readonly (DerObject | LockedPem)[],
  passphrase?: string,
): Promise<void> {
  for (const object of objects) {
    try {
      await orInvalid(nameOf(object), () => add(contents, object, passphrase));
    } catch (error) {
      const fault = error as XmlSealError;
      if (fault.code === 'ERR_KEY_INVALID') throw fault;
      if (contents.fault?.code !== 'ERR_KEY_PASSPHRASE') contents.fault = fault;
    }
  }
}

/** A key's public half, which holds nothing private where the key shows it. Its type has been accepted already. */
export async function publicHalf(key: Key): Promise<Key> {
  return key.role === 'private' && key.spki ? readPublicKey('PUBLIC KEY', key.spki, 'enc') : key;
}

export async function readContents(
  input: string | Uint8Array,
  passphrase: string | undefined,
  use?: KeyUse,
): Promise<Contents> {
  const contents = new Contents(use);
  await addAll(contents, await derObjectsOf(input, use), passphrase);
  const { privateKeys, publicKeys, certificates } = contents;
  const keys = privateKeys.length > 0 ? await Promise.all(privateKeys.map(publicHalf)) : undefined;
  const trusted = keys?.map((key): PublicKey => ({ key })) ?? [...publicKeys];
  publicKeys.length = 0;
  for (const { key, certificate } of trusted) {
    publicKeys.push(Object.freeze({ key, certificate: certificate ?? (await certificateOf(key, certificates)) }));
  }
  return contents;
}
