import { XmlSealError } from '../../errors';
import { edwardsPkcs8 } from '../../keys/formats/spki';
import { describeKey, type Key } from '../../keys/key';
import { readPrivateKey } from '../../keys/native';

/** A new private key on the curve of `recipient`, for one key agreement. */
export async function ephemeralKey(recipient: Key): Promise<Key> {
  const { type, curve, bits } = recipient;
  // RFC 7748 §6: any random bytes are an X25519 or X448 key.
  if (!curve)
    return readPrivateKey('PRIVATE KEY', edwardsPkcs8(type, crypto.getRandomValues(new Uint8Array(bits / 8))), 'enc');
  if (!/^P-(256|384|521)$/.test(curve.name)) {
    const message = `Nothing can be encrypted for an ${describeKey(recipient)} key. Ask for a key on P-256, P-384 or P-521.`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
  }
  const { privateKey } = await crypto.subtle.generateKey({ name: 'ECDH', namedCurve: curve.name }, true, [
    'deriveBits',
  ]);
  return readPrivateKey('PRIVATE KEY', new Uint8Array(await crypto.subtle.exportKey('pkcs8', privateKey)));
}
