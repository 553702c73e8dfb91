// ML-DSA and SLH-DSA keys where the platform lacks them: RFC 9881 and RFC 9909. Import this module lazily.

import type { Signer as Scheme } from '@noble/post-quantum/utils.js';
import { KEY_TYPES, type PostQuantumKeyType } from '../algorithms/key-types';
import { equalBytes, randomBytes } from '../runtime/bytes';
import { Asn1 } from './asn1';
import { Tag } from './formats/shape';
import { postQuantumPkcs8, rawSpki } from './formats/spki';

/** The library's implementation of a parameter set. */
export async function schemeOf(type: PostQuantumKeyType): Promise<Scheme> {
  const library = await (KEY_TYPES[type].family === 'ml-dsa'
    ? import('@noble/post-quantum/ml-dsa.js')
    : import('@noble/post-quantum/slh-dsa.js'));
  const name = type.replace('ml-dsa-', 'ml_dsa').replaceAll('-', '_');
  return (library as unknown as Record<string, Scheme>)[name];
}

/** RFC 9881 §6: an ML-DSA private key is its seed, its expanded form, or both. */
function expandedMlDsaKey(scheme: Scheme, content: Uint8Array): Uint8Array {
  const choice = Asn1.read(content);
  if (choice.tag === Tag.OctetString) return choice.octets();
  const [seed, expanded] =
    choice.tag === Tag.Sequence ? choice.items(2).map((field) => field.octets()) : [choice.octets(Tag.Implicit)];
  const { secretKey } = scheme.keygen(seed);
  if (expanded && !equalBytes(expanded, secretKey)) throw new Error('its seed and its expanded key differ');
  return secretKey;
}

/** The private key in a PKCS#8 structure, as the scheme takes it. */
export function secretKeyOf(type: PostQuantumKeyType, scheme: Scheme, pkcs8: Uint8Array): Uint8Array {
  const content = Asn1.read(pkcs8).items(3)[2].octets();
  return KEY_TYPES[type].family === 'ml-dsa' ? expandedMlDsaKey(scheme, content) : content;
}

export async function postQuantumSpki(type: PostQuantumKeyType, pkcs8: Uint8Array): Promise<Uint8Array> {
  const scheme = await schemeOf(type);
  return rawSpki(type, scheme.getPublicKey(secretKeyOf(type, scheme, pkcs8)));
}

/** A new private key, as PKCS#8. */
export async function generatePostQuantumKey(type: PostQuantumKeyType): Promise<Uint8Array> {
  const isMlDsa = KEY_TYPES[type].family === 'ml-dsa';
  return postQuantumPkcs8(type, isMlDsa ? randomBytes(32) : (await schemeOf(type)).keygen().secretKey);
}
