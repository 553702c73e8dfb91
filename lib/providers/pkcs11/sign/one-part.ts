// Signing and verifying in one call to the token.

import { hash } from 'node:crypto';
import type { SignatureAlgorithm } from '../../../algorithms/signatures';
import { checkAborted } from '../../../errors';
import type { Key } from '../../../keys/key';
import { addressable, holding, SLICE_BYTES } from '../binding';
import type { Session } from '../module';
import { hasCode, isMechanismRefused, mechanismRefused } from '../return-codes';
import type { StoredKey } from '../stored-key';
import type { Route } from './routes';

/** A key with the routes for one algorithm. */
export interface Plan {
  readonly algorithm: SignatureAlgorithm;
  readonly key: Key;
  readonly stored: StoredKey;
  /** Never empty. A route that the token lists and then refuses is removed, unless it is the last. */
  readonly routes: Route[];
  /** How many whole messages have been signed. */
  signatures: number;
}

/** A few signatures do not repay the 100 ms that a thread takes to start. By then, too, the first route is proven. */
const SIGNATURES_BEFORE_THREADS = 32;

/** The message, or its digest if it was hashed as it came. */
export type Input = { readonly message: Uint8Array } | { readonly digest: Uint8Array };

/** Room for any RSA signature by the key, and for every other kind even in DER. */
export const signatureRoom = ({ bits }: Key): number => Math.max(256, Math.ceil(bits / 8));

/** The engine checks the signature of a whole message against the public key, for every algorithm that XML has. */
const isChecked = ({ algorithm, key }: Plan, input?: Input): input is { message: Uint8Array } =>
  key.role === 'private' && key.spki !== undefined && algorithm.uri !== undefined && !!input && 'message' in input;

export function initialize(session: Session, plan: Plan, { how }: Route, input?: Input): Promise<void> {
  const init = plan.key.role === 'public' ? 'C_VerifyInit' : 'C_SignInit';
  return plan.stored.begin(session, (key) => session.lib[init](session.handle, how, key), isChecked(plan, input));
}

function inputFor({ fromDigest }: Route, { digest }: SignatureAlgorithm, input: Input): Uint8Array {
  if ('digest' in input) return fromDigest?.(input.digest) ?? input.digest;
  return fromDigest?.(digest ? hash(digest.name, input.message, 'buffer') : input.message) ?? input.message;
}

/** Starts the operation by the best route that the token accepts, and gives the bytes that it takes. */
async function start(session: Session, plan: Plan, input: Input): Promise<Uint8Array> {
  const routes = plan.routes.filter(({ fromDigest }) => fromDigest || 'message' in input);
  for (let index = 0; ; index++) {
    const route = routes[index];
    const bytes = addressable(inputFor(route, plan.algorithm, input));
    try {
      await initialize(session, plan, route, input);
      return bytes;
    } catch (error) {
      // No token says which hashes its PSS takes, except by refusing the others.
      if (!isMechanismRefused(error)) throw error;
      if (index === routes.length - 1) throw mechanismRefused(plan.stored.pool.slot.title, plan.algorithm.name, error);
      if (plan.routes.includes(route)) plan.routes.splice(plan.routes.indexOf(route), 1);
    }
  }
}

/** A thread uses the key's handle a moment after it was confirmed, and is sent a copy of the message's whole buffer. */
const isForThread = (plan: Plan, input: Input): boolean =>
  plan.signatures >= SIGNATURES_BEFORE_THREADS &&
  !plan.stored.alwaysAuthenticate &&
  isChecked(plan, input) &&
  input.message.buffer.byteLength <= SLICE_BYTES;

/** What no thread is free for, or can start, is done on the pool, which knows the other routes. */
async function signOnThread(session: Session, plan: Plan, input: Input): Promise<Uint8Array> {
  const { stored, routes, algorithm, key } = plan;
  const { threads } = stored.pool.slot.module;
  const [route] = routes;
  const bytes = addressable(inputFor(route, algorithm, input));
  const handle = await stored.handleIn(session, true);
  const outcome = await threads.sign([session.handle, route.how, handle, bytes, signatureRoom(key)]);
  if (ArrayBuffer.isView(outcome)) return outcome;
  if (session.isDead) throw new Error('CKR_SESSION_CLOSED');
  const signature = await signOnPool(session, plan, input);
  // A module such as p11-kit's proxy is a new instance each time it is loaded, so no thread can know its sessions.
  if (hasCode(outcome, 'CRYPTOKI_NOT_INITIALIZED', 'SESSION_HANDLE_INVALID') && !session.isDead) threads.giveUp();
  return signature;
}

async function signOnPool(session: Session, plan: Plan, input: Input): Promise<Uint8Array> {
  const [bytes, output] = [await start(session, plan, input), Buffer.alloc(signatureRoom(plan.key))];
  const signature = await holding([bytes, output], session.lib.C_SignAsync(session.handle, bytes, output));
  if ('message' in input) plan.signatures++;
  return signature;
}

export function signOnToken(plan: Plan, input: Input, signal?: AbortSignal): Promise<Uint8Array> {
  const { pool, alwaysAuthenticate: alone } = plan.stored;
  const sign = (session: Session): Promise<Uint8Array> => {
    checkAborted(signal);
    return (isForThread(plan, input) ? signOnThread : signOnPool)(session, plan, input);
  };
  return pool.run(`sign with ${plan.algorithm.name}`, sign, { signal, alone });
}

export function verifyOnToken(plan: Plan, input: Input, signature: Uint8Array): Promise<boolean> {
  return plan.stored.pool.run(`verify with ${plan.algorithm.name}`, async (session) => {
    const bytes = await start(session, plan, input);
    return verdictOf(holding([bytes, signature], session.lib.C_VerifyAsync(session.handle, bytes, signature)));
  });
}

/** PKCS#11 reports a wrong signature as an error. */
export async function verdictOf(call: Promise<boolean>): Promise<boolean> {
  try {
    return (await call) === true;
  } catch (error) {
    if (hasCode(error, 'SIGNATURE_INVALID', 'SIGNATURE_LEN_RANGE')) return false;
    throw error;
  }
}
