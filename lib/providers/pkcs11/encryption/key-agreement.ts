// Diffie-Hellman with a token's private key.

import { ECDH } from 'node:crypto';
import type { Curve } from '../../../algorithms/curves';
import type { KeyAgreement } from '../../../algorithms/encryption';
import { XmlSealError } from '../../../errors';
import { Asn1 } from '../../../keys/asn1';
import type { Key } from '../../../keys/key';
import { quietly } from '../../../runtime/quietly';
import { holding } from '../binding';
import { Attribute, Use } from '../constants';
import type { Session } from '../module';
import { sessionSecret, takeValue } from '../session-secret';
import type { StoredKey } from '../stored-key';
import { ofLength, type Route, unlessRejected } from './route';

export const CKM_ECDH1_DERIVE = 0x1050;

/** The binding's number for CK_ECDH1_DERIVE_PARAMS. */
const ECDH_PARAMETERS = 6;
const CKD_NULL = 1;

/** The point, uncompressed, if it is on the key's curve. One that is not could make a careless token leak the key. */
function pointOf(spki: Uint8Array, curve: Curve | undefined): Uint8Array | undefined {
  return quietly(() => {
    const point = Asn1.read(spki).items(2)[1].bits();
    return curve ? (ECDH.convertKey(point, curve.opensslName) as Uint8Array) : point;
  });
}

export function keyAgreementRoute(algorithm: KeyAgreement, stored: StoredKey, key: Key): Route | undefined {
  if (key.type !== algorithm.keyType || key.role !== 'private' || !stored.can(CKM_ECDH1_DERIVE, Use.Derive))
    return undefined;
  const length = Math.ceil(key.bits / 8);
  const template = sessionSecret('hmac', { type: Attribute.ValueLength, value: length });
  async function derive(session: Session, publicData: Uint8Array): ReturnType<Route> {
    const how = { mechanism: CKM_ECDH1_DERIVE, parameter: { type: ECDH_PARAMETERS, kdf: CKD_NULL, publicData } };
    const call = session.lib.C_DeriveKeyAsync(session.handle, how, await stored.handleIn(session), template);
    const object = await unlessRejected(holding([how], call));
    const secret = object && takeValue(session, object);
    if (!object || secret) return ofLength(secret, length);
    const message = `${stored.title} agrees only on secrets that stay on the token. XML Encryption must read the secret.`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
  }
  return async (spki, { signal }) => {
    const point = pointOf(spki, key.curve);
    return point && stored.pool.run(`agree with ${algorithm.name}`, (session) => derive(session, point), { signal });
  };
}
