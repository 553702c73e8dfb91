import { excerpt, XmlSealError } from '../../errors';
import type { Certificate } from '../../keys/key';
import type { Provider } from '../provider';
import { certificateIn } from './certificates';
import { chooseKey, KEY_CLASSES } from './choose-key';
import { mechanismsOf, TRANSFORMATIONS } from './cipher/transformations';
import { ENCRYPTION_MECHANISMS } from './encryption/routes';
import { Login } from './login';
import { Module } from './module';
import { findObjects } from './objects';
import { readPinSource, readRequest, type Request, type TokenOptions } from './options';
import { Pool } from './pool';
import { TokenProvider } from './provider';
import { tokenError } from './return-codes';
import { SIGNATURE_MECHANISMS } from './sign/mechanisms';
import { Slot, type TokenInfo } from './slot';
import { StoredKey } from './stored-key';
import { objectInfo, type TokenKey, tokenKeyOf, type TokenObjectInfo } from './token-key';
import type { ObjectSelector, TokenSelector } from './uri';

/** A certificate on a token. */
export interface TokenCertificate extends TokenObjectInfo {
  readonly certificate: Certificate;
}

/** An open token: a pool of sessions, logged in if a PIN was given. Open it once, share it, and close it at the end. */
export interface Token extends AsyncDisposable {
  readonly info: TokenInfo;
  /** The token as a provider for the Signature engine. Its keys bring it along, so it seldom needs naming. */
  readonly provider: Provider;
  /**
   * The one key that matches.
   *
   * @param selector - a PKCS#11 URI, or its `object`, `id` and `type`. By default, those that opened the token.
   * @throws `ERR_TOKEN_KEY_NOT_FOUND` or `ERR_TOKEN_AMBIGUOUS`, with the keys that there are
   */
  findKey(selector?: string | ObjectSelector): Promise<TokenKey>;
  /** Its keys and X.509 certificates. Without a login only the public ones show, and `loggedIn` is false. */
  list(): Promise<{ keys: TokenKey[]; certificates: TokenCertificate[]; loggedIn: boolean }>;
  /** Lets waiting operations finish, cancels unfinished streams, and releases the sessions and the module. */
  close(): Promise<void>;
}

const DEFAULT_SESSIONS = 4;
const MECHANISMS = new Set([
  ...SIGNATURE_MECHANISMS,
  ...ENCRYPTION_MECHANISMS,
  ...TRANSFORMATIONS.flatMap(mechanismsOf),
]);

async function inModule<T>(module: Module, work: () => T): Promise<T> {
  try {
    return await module.gate.through(work);
  } catch (error) {
    throw tokenError(`The module ${excerpt(module.path, 400)} could not show its tokens`, error);
  }
}

/**
 * The tokens of a module that match, blank ones too. It needs no PIN.
 *
 * @example
 * ```ts
 * const tokens = await listTokens('pkcs11:?module-name=softhsm2');
 * ```
 */
export async function listTokens(uri: string | TokenSelector, options?: TokenSelector): Promise<TokenInfo[]> {
  const request = readRequest(uri, options);
  const module = await Module.acquire(request);
  try {
    return await inModule(module, () => Slot.all(module).flatMap((slot) => (slot.matches(request) ? slot.info : [])));
  } finally {
    await module.release();
  }
}

/**
 * Opens the one token that a PKCS#11 URI or the options name, and logs in if there is a PIN.
 *
 * @example
 * ```ts
 * await using token = await openToken('pkcs11:token=demo?module-name=softhsm2', { pin });
 * const signer = await createSigner(await token.findKey({ object: 'signing' }));
 * ```
 */
export async function openToken(uri: string | (TokenOptions & ObjectSelector), options?: TokenOptions): Promise<Token> {
  const request = readRequest<TokenOptions>(uri, options);
  const { pinSource, pinValue, maxSessions = DEFAULT_SESSIONS } = request;
  const pin = request.pin ?? pinValue ?? (pinSource === undefined ? undefined : await readPinSource(pinSource));
  const module = await Module.acquire(request);
  let pool: Pool | undefined;
  try {
    const slot = await inModule(module, () => Slot.choose(module, request).withMechanisms(MECHANISMS));
    pool = new Pool(slot, new Login(slot, { ...request, pin }), maxSessions);
    // Opening a session logs in, so a wrong PIN shows now and not at the first signature.
    await pool.run('open a session', () => undefined);
    return tokenOver(pool, { object: request.object, id: request.id, type: request.type });
  } catch (error) {
    await (pool ? pool.close() : module.release());
    throw error;
  }
}

function tokenOver(pool: Pool, usual: ObjectSelector): Token {
  const provider = new TokenProvider(pool.slot);
  const close = (): Promise<void> => pool.close();
  return Object.freeze({
    info: pool.slot.info,
    provider,
    findKey: async (selector: string | ObjectSelector = usual) =>
      tokenKeyOf(await findKey(pool, readRequest(selector)), provider),
    list: () => listObjects(pool, provider),
    close,
    [Symbol.asyncDispose]: close,
  });
}

function findKey(pool: Pool, request: Request<object>): Promise<StoredKey> {
  return pool.run('find the key', async (session) => {
    if (!pool.slot.matches(request)) {
      throw new XmlSealError('ERR_TOKEN_NOT_FOUND', `The URI names another token than this, ${pool.slot.info.uri}.`);
    }
    return StoredKey.read(pool, await chooseKey(pool, session, request));
  });
}

function listObjects(pool: Pool, provider: TokenProvider): ReturnType<Token['list']> {
  const byUri = (a: TokenObjectInfo, b: TokenObjectInfo): number => (a.uri < b.uri ? -1 : Number(a.uri > b.uri));
  return pool.run('list its objects', async (session) => {
    const loggedIn = await pool.login.ensure(session);
    const keys = [];
    const certificates = [];
    for (const object of KEY_CLASSES.flatMap((type) => findObjects(session, type))) {
      keys.push(await tokenKeyOf(await StoredKey.read(pool, object), provider));
    }
    for (const object of findObjects(session, 'cert')) {
      const certificate = await certificateIn(object);
      if (certificate) certificates.push({ ...objectInfo(pool.slot, object), certificate });
    }
    return { keys: keys.sort(byUri), certificates: certificates.sort(byUri), loggedIn };
  });
}
