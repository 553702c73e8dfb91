// Giving a token its PIN without ever wasting a try. From the checks to C_Login nothing is awaited, so concurrent
// callers cannot both try one PIN.

import { createHmac, randomBytes } from 'node:crypto';
import { invalidArgument, option, words, XmlSealError } from '../../errors';
import { TokenFlag, User } from './constants';
import { isLoggedIn, type Session } from './module';
import { hasCode, tokenError } from './return-codes';
import type { Slot, TokenInfo } from './slot';

/** A PIN, or a function that is asked for it when it is first needed. */
export type Pin = string | ((token: TokenInfo) => string | undefined | Promise<string | undefined>);

/** How to log in to a token. */
export interface LoginOptions {
  /** The user PIN. Without one, only the token's public objects show. A reader's PIN pad cannot be used. */
  readonly pin?: Pin;
  /** The PIN that a key with CKA_ALWAYS_AUTHENTICATE wants for each use, if that is not `pin`. */
  readonly keyPin?: Pin;
  /** Try the PIN even though the token will lock if it is wrong. */
  readonly allowFinalTry?: boolean;
}

/** What this process has learnt of one token's PINs, as keyed hashes. */
interface History {
  readonly rejected: Set<string>;
  accepted?: string;
}

const histories = new Map<string, History>();
let hashKey: Uint8Array | undefined;

const markOf = (user: User, pin: string): string =>
  createHmac('sha256', (hashKey ??= randomBytes(32)))
    .update(`${user} ${pin}`)
    .digest('base64');

/** One PIN, asked for once. */
class Secret {
  /** Whether the token has ever accepted it. */
  isProven = false;
  /** Why it must not be sent again. */
  failure: XmlSealError | undefined;
  #answer: Promise<string | undefined> | undefined;

  constructor(readonly source: Pin | undefined) {}

  get(token: TokenInfo): Promise<string | undefined> {
    return (this.#answer ??= this.#ask(token).catch((error) => {
      this.#answer = undefined;
      throw error;
    }));
  }

  async #ask(token: TokenInfo): Promise<string | undefined> {
    const pin: unknown = await (typeof this.source === 'function' ? this.source(token) : this.source);
    if (pin !== undefined && typeof pin !== 'string') throw invalidArgument('A PIN must be a string.');
    // An empty PIN is an unset variable or a slip of the finger, and must not cost a try. It does not start a PIN pad
    // either: that takes a null pointer, which the binding cannot pass.
    return pin || undefined;
  }
}

export class Login {
  readonly #pin: Secret;
  readonly #keyPin: Secret;
  readonly #allowFinalTry: boolean;
  readonly #history: History;

  constructor(
    private readonly slot: Slot,
    { pin, keyPin, allowFinalTry }: LoginOptions,
  ) {
    this.#pin = new Secret(pin);
    this.#keyPin = keyPin === undefined ? this.#pin : new Secret(keyPin);
    this.#allowFinalTry = allowFinalTry === true;
    const name = JSON.stringify([slot.module.path, slot.module.parameters, slot.identity]);
    this.#history = histories.get(name) ?? { rejected: new Set() };
    histories.set(name, this.#history);
  }

  /** Logs in if the token wants that and there is a PIN. Says whether the session sees private objects. */
  async ensure(session: Session): Promise<boolean> {
    if (!this.slot.info.loginRequired) return true;
    if (isLoggedIn(session) && typeof this.#pin.source !== 'string') return true;
    const pin = await this.#pin.get(this.slot.info);
    if (isLoggedIn(session)) return this.#joins(pin);
    this.#history.accepted = undefined;
    if (pin === undefined) return false;
    this.#check(User.Normal, this.#pin, pin);
    this.#submit(session, User.Normal, this.#pin, pin);
    this.#history.accepted = markOf(User.Normal, pin);
    this.slot.module.forgetObjects();
    return true;
  }

  /** Starts an operation with a key that wants the PIN each time. Between `init` and the login there is no other call. */
  async authenticate(session: Session, init: () => void): Promise<void> {
    const pin = await this.#keyPin.get(this.slot.info);
    if (pin === undefined) throw this.pinRequired();
    this.#check(User.ContextSpecific, this.#keyPin, pin);
    init();
    session.isSpoiled = true;
    this.#submit(session, User.ContextSpecific, this.#keyPin, pin);
    session.isSpoiled = false;
  }

  pinRequired(): XmlSealError {
    const { title, hasPinPad } = this.slot;
    const pad = hasPinPad ? ', and xmlseal cannot use its PIN pad' : '';
    return new XmlSealError(
      'ERR_PIN_REQUIRED',
      words`${title} needs its PIN${pad}. Pass ${option('pin')}, or pin-source in the URI.`,
    );
  }

  /** A token that is logged in takes any PIN without looking at it, so a wrong one is caught here. */
  #joins(pin: string | undefined): true {
    const { accepted } = this.#history;
    if (!pin || accepted === undefined || accepted === markOf(User.Normal, pin)) return true;
    throw new XmlSealError(
      'ERR_PIN_INCORRECT',
      `${this.slot.title} is logged in with another PIN. Correct this one, or close the token's other users first.`,
    );
  }

  #check(user: User, secret: Secret, pin: string): void {
    const { title } = this.slot;
    if (secret.failure) throw secret.failure;
    if (this.#history.rejected.has(markOf(user, pin))) {
      throw new XmlSealError('ERR_PIN_INCORRECT', `${title} has refused this PIN before, so it was not tried again.`);
    }
    const { flags } = this.slot.locate().state;
    if (flags & TokenFlag.PinLocked) {
      throw new XmlSealError('ERR_PIN_LOCKED', `${title} has locked its PIN. Unlock it with the token's own tool.`);
    }
    if (flags & TokenFlag.PinFinalTry && !this.#allowFinalTry) {
      throw new XmlSealError(
        'ERR_PIN_FINAL_TRY',
        words`${title} will lock after one more wrong PIN, so none was tried. If you are sure of it, pass ${option('allowFinalTry')}.`,
      );
    }
  }

  #submit({ lib, handle }: Session, user: User, secret: Secret, pin: string): void {
    try {
      lib.C_Login(handle, user, pin);
      secret.isProven = true;
    } catch (cause) {
      if (hasCode(cause, 'USER_ALREADY_LOGGED_IN')) return;
      const error = tokenError(`${this.slot.title} refused the login`, cause);
      const isWrong = error.code === 'ERR_PIN_INCORRECT';
      // Some modules have only a general code for a wrong PIN.
      const mayBeWrong =
        !secret.isProven && hasCode(cause, 'DEVICE_ERROR', 'GENERAL_ERROR', 'FUNCTION_FAILED', 'VENDOR_DEFINED');
      if (isWrong || mayBeWrong) secret.failure = error;
      if (isWrong) this.#history.rejected.add(markOf(user, pin));
      throw error;
    }
  }
}
