// Finding the one key that a caller means, or saying what there is instead.

import { excerpt, invalidArgument, XmlSealError } from '../../errors';
import { equalBytes, toHex } from '../../runtime/bytes';
import type { ObjectClass } from './constants';
import type { Session } from './module';
import { findObjects, type TokenObject } from './objects';
import type { Request } from './options';
import type { Pool } from './pool';
import { formatUri } from './uri';

export const KEY_CLASSES: readonly ObjectClass[] = ['private', 'secret-key', 'public'];

const MOST_LISTED = 20;

function list(objects: TokenObject[]): string {
  const uris = objects.slice(0, MOST_LISTED).map(({ label, id, type }) => formatUri({ object: label, id, type }));
  return uris.sort().join(', ') + (objects.length > MOST_LISTED ? ` and ${objects.length - MOST_LISTED} more` : '');
}

/** NSS and some cards label only the certificate, so a key with no label goes by its certificate's. */
function matching(session: Session, type: ObjectClass, label?: string, id?: Uint8Array): TokenObject[] {
  const found = findObjects(session, type, { label, id });
  if (found.length > 0 || !label || type === 'secret-key') return found;
  const ids = findObjects(session, 'cert', { label, id }).map((certificate) => certificate.id);
  const isCertified = (key: TokenObject): boolean =>
    key.id.length > 0 && ids.some((other) => equalBytes(other, key.id));
  return ids.length > 0 ? findObjects(session, type, { label: '' }).filter(isCertified) : [];
}

export async function chooseKey(pool: Pool, session: Session, request: Request<object>): Promise<TokenObject> {
  const { object: label, id, type } = request;
  const { title } = pool.slot;
  if (type && !KEY_CLASSES.includes(type)) throw invalidArgument(`type=${type} does not name a key. Leave type out.`);
  const isLoggedIn = await pool.login.ensure(session);
  for (const each of type ? [type] : KEY_CLASSES) {
    // Without a login, the public key would be taken for a private one that is only hidden.
    if (!isLoggedIn && !type && each === 'public') break;
    const found = matching(session, each, label, id);
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      const message = `${title} has ${found.length} keys that match. Name one of: ${list(found)}.`;
      throw new XmlSealError('ERR_TOKEN_AMBIGUOUS', message);
    }
  }
  if (!isLoggedIn && type !== 'public') throw pool.login.pinRequired();
  const wanted = [
    label !== undefined && ` "${excerpt(label)}"`,
    id && ` with id ${excerpt(toHex(id))}`,
    type && ` of type ${type}`,
  ];
  const keys = KEY_CLASSES.flatMap((each) => findObjects(session, each));
  const there = keys.length > 0 ? `It has: ${list(keys)}` : 'Generate or import one';
  throw new XmlSealError('ERR_TOKEN_KEY_NOT_FOUND', `${title} has no key${wanted.filter(Boolean).join('')}. ${there}.`);
}
