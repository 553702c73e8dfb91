// A key on a token: what is known about it, and its handle in each session.

import { excerpt, XmlSealError } from '../../errors';
import type { Certificate } from '../../keys/key';
import { equalBytes } from '../../runtime/bytes';
import { quietly } from '../../runtime/quietly';
import { type Handle, type MechanismInfo, readUlong, ULONG_BYTES } from './binding';
import { certificateOf } from './certificates';
import { Attribute, OBJECT_CLASSES, type ObjectClass, Use } from './constants';
import { type KeyFacts, readFacts } from './key-facts';
import type { Session } from './module';
import { findObjects, TokenObject } from './objects';
import type { Pool } from './pool';

/** The attribute that allows a key each use. */
const PERMISSIONS = [
  [Use.Sign, Attribute.Sign],
  [Use.Verify, Attribute.Verify],
  [Use.Encrypt, Attribute.Encrypt],
  [Use.Decrypt, Attribute.Decrypt],
  [Use.Wrap, Attribute.Wrap],
  [Use.Unwrap, Attribute.Unwrap],
  [Use.Derive, Attribute.Derive],
] as const;

const CONFIRM_EVERY_MS = 1000;

type Recreate = (session: Session) => Promise<TokenObject>;

/** A key's facts, completed by those of its public key object if it has one. */
function pairOf(object: TokenObject): { facts: KeyFacts; partner?: TokenObject } {
  const own = readFacts(object);
  const partners = (object.type === 'private' ? object.companions('public') : [])
    .map((partner) => ({ facts: readFacts(partner), partner }))
    .filter(({ facts: { keyType, bits, spki } }) => {
      if (own.spki) return spki !== undefined && equalBytes(spki, own.spki);
      return keyType === own.keyType && (bits === own.bits || own.bits === 0);
    });
  return partners.length === 1 ? partners[0] : { facts: own };
}

/** What tells a key from another that took its label and ID, where the token shows anything that does. */
const markOf = (object: TokenObject, facts: KeyFacts): Uint8Array | undefined =>
  object.type === 'secret-key' ? object.bytes(Attribute.CheckValue) : facts.spki;

export class StoredKey {
  readonly type: ObjectClass;
  readonly label: string;
  readonly id: Uint8Array;
  /** `The key "label"`, for messages. */
  readonly title: string;
  readonly alwaysAuthenticate: boolean;
  readonly isExtractable: boolean;
  /** Its CKA_ALLOWED_MECHANISMS, if it has any. */
  readonly allowedMechanisms: readonly number[] | undefined;
  readonly #mark: Uint8Array | undefined;
  readonly #uses: number;
  #isDestroyed = false;

  private constructor(
    readonly pool: Pool,
    object: TokenObject,
    readonly facts: KeyFacts,
    readonly certificate?: Certificate,
    /** The public key object of a private key. */
    readonly partner?: StoredKey,
    /** Present for a key that lives only as long as a session. */
    readonly recreate?: Recreate,
  ) {
    ({ type: this.type, label: this.label, id: this.id } = object);
    this.title = this.label ? `The key "${excerpt(this.label)}"` : 'The key';
    this.alwaysAuthenticate = this.type === 'private' && Boolean(object.number(Attribute.AlwaysAuthenticate));
    this.isExtractable = object.number(Attribute.Extractable) !== 0;
    this.#mark = markOf(object, facts);
    this.#uses = PERMISSIONS.reduce((uses, [use, allowed]) => (object.number(allowed) === 0 ? uses : uses | use), 0);
    const list = object.bytes(Attribute.AllowedMechanisms);
    this.allowedMechanisms =
      list &&
      Array.from({ length: list.length / ULONG_BYTES }, (_, i) =>
        Number(readUlong(list.subarray(i * ULONG_BYTES, (i + 1) * ULONG_BYTES))),
      );
    this.#remember(object.session, object.handle);
  }

  static async read(pool: Pool, object: TokenObject, recreate?: Recreate): Promise<StoredKey> {
    const { facts, partner } = pairOf(object);
    const certificate = object.type === 'secret-key' ? undefined : await certificateOf(object, facts);
    return new StoredKey(pool, object, facts, certificate, partner && new StoredKey(pool, partner, facts), recreate);
  }

  /** Whether the key's own attributes allow a use. */
  allows(use: Use): boolean {
    return (this.#uses & use) !== 0;
  }

  /** What the token says of a mechanism, if it has it for this use and does not bar this key from it. */
  mechanism(mechanism: number | undefined, use: Use): MechanismInfo | undefined {
    if (mechanism === undefined || this.allowedMechanisms?.includes(mechanism) === false) return undefined;
    return this.pool.slot.mechanism(mechanism, use);
  }

  /** Whether both the key and the token allow a use of a mechanism. */
  can(mechanism: number, use: Use): boolean {
    return this.allows(use) && this.mechanism(mechanism, use) !== undefined;
  }

  /** @param isChecked - whether the engine will check the result against the public key */
  async handleIn(session: Session, isChecked = false): Promise<Handle> {
    if (this.#isDestroyed) throw new XmlSealError('ERR_INVALID_STATE', 'The key has been destroyed.');
    const known = this.#knownHandle(session, isChecked);
    if (known) return known;
    const isLoggedIn = await this.pool.login.ensure(session);
    const handle = (this.#findAgain(session)[0] ?? (await this.recreate?.(session)))?.handle;
    if (!handle && !isLoggedIn) throw this.pool.login.pinRequired();
    if (!handle) {
      const message = `${this.title} has been removed from the token, or replaced by another. Find it again.`;
      throw new XmlSealError('ERR_TOKEN_KEY_NOT_FOUND', message);
    }
    this.#remember(session, handle);
    return handle;
  }

  /** Calls `init`, which starts an operation with the key, and gives the PIN again if the key wants it each time. */
  async begin(session: Session, init: (key: Handle) => void, isChecked = false): Promise<void> {
    const handle = await this.handleIn(session, isChecked);
    return this.alwaysAuthenticate ? this.pool.login.authenticate(session, () => init(handle)) : init(handle);
  }

  /** For session objects only. */
  async destroy(): Promise<void> {
    if (this.#isDestroyed || this.pool.isClosed) return;
    await this.pool.run(
      'destroy the key',
      (session) => {
        for (const { handle } of this.#findAgain(session)) session.lib.C_DestroyObject(session.handle, handle);
        this.#isDestroyed = true;
      },
      { alone: true },
    );
  }

  #remember({ objects }: Session, handle: Handle): void {
    objects.set(this, { handle, confirmedAt: performance.now() });
  }

  /**
   * After other code has restarted the module, both a session's handle and the key's can be good again and mean
   * something else. So the handle is confirmed before each use, or at intervals where the engine checks every result.
   */
  #knownHandle(session: Session, isChecked: boolean): Handle | undefined {
    const known = session.objects.get(this);
    if (!known) return undefined;
    if (isChecked && performance.now() - known.confirmedAt < CONFIRM_EVERY_MS) return known.handle;
    const object = new TokenObject(session, known.handle, this.type);
    const isSame = (): boolean =>
      object.number(Attribute.Class) === OBJECT_CLASSES[this.type] &&
      object.label === this.label &&
      equalBytes(object.id, this.id);
    known.confirmedAt = performance.now();
    if (quietly(isSame)) return known.handle;
    session.objects.delete(this);
    return undefined;
  }

  #findAgain(session: Session): TokenObject[] {
    return findObjects(session, this.type, this).filter((object) => {
      const { facts } = pairOf(object);
      const mark = markOf(object, facts);
      if (mark && this.#mark) return equalBytes(mark, this.#mark);
      return facts.keyType === this.facts.keyType && facts.bits === this.facts.bits;
    });
  }
}
