// A loaded module, shared by all its users in the process. Initialization and login are process-wide in PKCS#11, so
// C_Logout and C_CloseAllSessions are never called: a token logs out by itself when its last session closes.

import { excerpt, XmlSealError } from '../../errors';
import { quietly } from '../../runtime/quietly';
import { type Cryptoki, type Handle, loadLibrary, readUlong } from './binding';
import { CKF_OS_LOCKING_OK, SessionFlag, USER_STATES } from './constants';
import { Gate } from './gate';
import { modulePathOf } from './module-path';
import { hasCode, isLost, tokenError } from './return-codes';
import { SigningThreads } from './sign/threads';
import type { TokenSelector } from './uri';

export interface Session {
  readonly lib: Cryptoki;
  readonly handle: Handle;
  /** The handles of keys. Each session finds its own, since one from before a reconnection may name another key. */
  objects: WeakMap<object, { readonly handle: Handle; confirmedAt: number }>;
  /** Set once the handle is known to be void, or to name another session. */
  isDead: boolean;
  /** Set when an operation may be left active that only closing the session ends. */
  isSpoiled: boolean;
}

/** CK_UNAVAILABLE_INFORMATION, as the binding cuts it to 32 bits. */
const UNAVAILABLE = 0xffffffff;

/** Entries stay for good: the binding unloads a library when its object is collected. */
const modules = new Map<string, Module>();

export const isLoggedIn = ({ lib, handle }: Session): boolean =>
  USER_STATES.includes(lib.C_GetSessionInfo(handle).state);

export class Module {
  /** Every call to `lib` is made inside this gate, which admits one at a time unless the module locks for itself. */
  readonly gate = new Gate(1);
  readonly threads: SigningThreads;
  readonly #sessions = new Map<bigint, Session>();
  #users = 0;
  #isOurs = false;

  private constructor(
    readonly path: string,
    readonly lib: Cryptoki,
    public parameters: string | undefined,
  ) {
    this.threads = new SigningThreads(path);
  }

  /** Loads and initializes a module, or joins its users. `release` undoes it. */
  static async acquire(selector: TokenSelector): Promise<Module> {
    const path = modulePathOf(selector);
    const module = modules.get(path) ?? new Module(path, loadLibrary(path), undefined);
    modules.set(path, module);
    await module.gate.through(() => module.#join(selector.moduleParameters));
    return module;
  }

  #join(parameters: string | undefined): void {
    if (this.#users === 0 && !this.#isOurs) {
      this.parameters = parameters;
      this.#initialize();
    } else if (parameters !== undefined && parameters !== this.parameters) {
      throw new XmlSealError(
        'ERR_TOKEN_MODULE',
        `The module ${excerpt(this.path, 400)} is in use with other module parameters. Close its tokens first.`,
      );
    }
    this.#users++;
  }

  #initialize(): void {
    // The binding drops the last byte of the parameters.
    const options = this.parameters === undefined ? {} : { libraryParameters: `${this.parameters} ` };
    try {
      try {
        this.lib.C_Initialize({ ...options, flags: CKF_OS_LOCKING_OK });
        this.gate.limit = Infinity;
      } catch (error) {
        if (!hasCode(error, 'CANT_LOCK')) throw error;
        this.lib.C_Initialize({ ...options, flags: 0 });
        this.gate.limit = 1;
      }
    } catch (error) {
      // Whoever initialized the module before us may not have asked for locking, so the gate stays as it is.
      if (hasCode(error, 'CRYPTOKI_ALREADY_INITIALIZED')) return;
      const { message } = tokenError(`The module ${excerpt(this.path, 400)} did not start`, error);
      throw new XmlSealError('ERR_TOKEN_MODULE', `${message} Check its configuration and module-parameters.`, {
        cause: error,
      });
    }
    this.#isOurs = true;
    for (const session of this.#sessions.values()) session.isDead = true;
    this.#sessions.clear();
  }

  /** The slots that hold a token. Starts the module again if another user has finalized it. */
  slots(): Handle[] {
    try {
      const slots = this.lib.C_GetSlotList(true);
      // A finalized NSS has no slots, and gives no error.
      if (slots.length > 0) return slots;
    } catch (error) {
      if (!hasCode(error, 'CRYPTOKI_NOT_INITIALIZED')) throw error;
    }
    this.#initialize();
    return this.lib.C_GetSlotList(true);
  }

  openSession(slot: Handle): Session {
    let handle;
    try {
      handle = this.lib.C_OpenSession(slot, SessionFlag.Serial);
    } catch (error) {
      if (isLost(error) || hasCode(error, 'SESSION_COUNT')) throw error;
      // Some modules have no read-only sessions.
      handle = this.lib.C_OpenSession(slot, SessionFlag.Serial | SessionFlag.ReadWrite);
    }
    const earlier = this.#sessions.get(readUlong(handle));
    if (earlier) earlier.isDead = true;
    const session = { lib: this.lib, handle, objects: new WeakMap(), isDead: false, isSpoiled: false };
    this.#sessions.set(readUlong(handle), session);
    return session;
  }

  closeSession(session: Session): void {
    if (this.#sessions.get(readUlong(session.handle)) === session) this.#sessions.delete(readUlong(session.handle));
    if (!session.isDead) quietly(() => this.lib.C_CloseSession(session.handle));
    session.isDead = true;
  }

  /** A logout voids the handles of private objects in every session, and after a login they may name others. */
  forgetObjects(): void {
    for (const session of this.#sessions.values()) session.objects = new WeakMap();
  }

  release(): Promise<void> {
    return this.gate.through(async () => {
      if (--this.#users > 0) return;
      this.#finalize();
      await this.threads.close();
    });
  }

  /** Does nothing if other code initialized the module or shows signs of using it. */
  #finalize(): void {
    if (!this.#isOurs) return;
    if (quietly(() => this.lib.C_GetSlotList(true))?.some((slot) => quietly(() => this.#isInUse(slot)))) return;
    quietly(() => this.lib.C_Finalize());
    this.#isOurs = false;
    this.gate.limit = 1;
  }

  #isInUse(slot: Handle): boolean {
    const { sessionCount } = this.lib.C_GetTokenInfo(slot);
    if (sessionCount > 0 && sessionCount !== UNAVAILABLE) return true;
    // A count of 0 proves nothing: OpenSC always reports it. Our sessions are closed, so a lasting login is another's.
    const session = this.openSession(slot);
    try {
      return isLoggedIn(session);
    } finally {
      this.closeSession(session);
    }
  }
}
