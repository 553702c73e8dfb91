// Decrypting a content key with a token's RSA key.

import type { KeyTransport } from '../../../algorithms/encryption';
import { PKCS1_OVERHEAD } from '../../../algorithms/signatures';
import { holding, type Mechanism } from '../binding';
import { HEADROOM } from '../cipher/job';
import { Use } from '../constants';
import type { Session } from '../module';
import { isMechanismRefused, mechanismRefused } from '../return-codes';
import { BY_HASH, CKM } from '../sign/mechanisms';
import type { StoredKey } from '../stored-key';
import { ofLength, type Route, unlessRejected, unwrapBytes } from './route';

/** By padding. */
export const RSA_MECHANISMS = { oaep: 0x09, pkcs1: CKM.RSA_PKCS, none: CKM.RSA_X_509 } as const;

/** The binding's number for CK_RSA_PKCS_OAEP_PARAMS. */
const OAEP_PARAMETERS = 4;
const CKZ_DATA_SPECIFIED = 1;

function mechanismFor({ padding, oaep }: KeyTransport, key: StoredKey): Mechanism | undefined {
  const mechanism = RSA_MECHANISMS[padding];
  if (!oaep) return { mechanism };
  const { digest, mgfDigest, label } = oaep;
  const [hashAlg, mgf] = [BY_HASH[digest.name].hash, BY_HASH[mgfDigest.name].mgf];
  if (hashAlg === undefined || mgf === undefined) return undefined;
  // Some modules ignore a label or a second hash without a word, so the engine unpads those wherever it can.
  if ((label.length > 0 || mgfDigest !== digest) && key.can(CKM.RSA_X_509, Use.Decrypt)) return undefined;
  const source = { source: CKZ_DATA_SPECIFIED, ...(label.length > 0 && { sourceData: label }) };
  return { mechanism, parameter: { type: OAEP_PARAMETERS, hashAlg, mgf, ...source } };
}

/** The least that the padding takes of the modulus. RFC 8017 §7.1.1 and §7.2.1, step 1. */
const overheadOf = ({ padding, oaep }: KeyTransport): number =>
  oaep ? 2 * oaep.digest.length + 2 : padding === 'pkcs1' ? PKCS1_OVERHEAD : 0;

async function decrypt(session: Session, how: Mechanism, key: StoredKey, input: Uint8Array): ReturnType<Route> {
  const { lib, handle } = session;
  await key.begin(session, (object) => lib.C_DecryptInit(handle, how, object));
  const room = new Uint8Array(input.length + HEADROOM);
  const output = await unlessRejected(holding([input, room, how], lib.C_DecryptAsync(handle, input, room)));
  // A token may unpad in place, and leave the rest of the block behind.
  room.fill(0, output?.length);
  return output;
}

async function unwrap(session: Session, how: Mechanism, key: StoredKey, input: Uint8Array): ReturnType<Route> {
  return unwrapBytes(session, how, await key.handleIn(session), input);
}

export function keyTransportRoute(algorithm: KeyTransport, key: StoredKey): Route | undefined {
  const how = key.facts.keyType === 'rsa' && key.type === 'private' ? mechanismFor(algorithm, key) : undefined;
  if (!how) return undefined;
  const canUnwrap = algorithm.padding !== 'none' && key.can(how.mechanism, Use.Unwrap);
  const open = key.can(how.mechanism, Use.Decrypt) ? decrypt : canUnwrap ? unwrap : undefined;
  if (!open) return undefined;
  return async (ciphertext, { signal }) => {
    const work = (session: Session): ReturnType<Route> =>
      open(session, how, key, ciphertext).catch((error) => {
        throw isMechanismRefused(error) ? mechanismRefused(key.pool.slot.title, algorithm.name, error) : error;
      });
    const output = await key.pool.run(`decrypt with ${algorithm.name}`, work, {
      signal,
      alone: key.alwaysAuthenticate,
    });
    return ofLength(output, 0, ciphertext.length - overheadOf(algorithm));
  };
}
