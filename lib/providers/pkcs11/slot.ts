// Choosing a token among a module's slots, and finding it again when it has moved.

import { excerpt, XmlSealError } from '../../errors';
import { exactId, type Handle, type MechanismInfo, readUlong, type TokenState, unpadded } from './binding';
import { TokenFlag } from './constants';
import type { Module } from './module';
import { hasCode } from './return-codes';
import { formatUri, type TokenSelector } from './uri';

/** A token and the slot that it is in. */
export interface TokenInfo {
  /** A PKCS#11 URI that names the token, without its module. */
  readonly uri: string;
  readonly label: string;
  readonly manufacturer: string;
  readonly model: string;
  readonly serial: string;
  readonly slotId: number;
  /** Present only if the ID exceeds `Number.MAX_SAFE_INTEGER`, so that `slotId` is rounded. */
  readonly exactSlotId?: bigint;
  readonly slotDescription: string;
  /** False for a blank token, which cannot be opened. */
  readonly initialized: boolean;
  /** Whether its private keys show only after a login. */
  readonly loginRequired: boolean;
}

const identityOf = ({ label, manufacturerID, model, serialNumber }: TokenState): string =>
  JSON.stringify([label, manufacturerID, model, serialNumber]);

/** Each slot's token, less those that are unreadable or were removed just now. */
function tokensOf(module: Module): { handle: Handle; state: TokenState }[] {
  return module.slots().flatMap((handle) => {
    try {
      return { handle, state: module.lib.C_GetTokenInfo(handle) };
    } catch (error) {
      if (hasCode(error, 'TOKEN_NOT_PRESENT', 'TOKEN_NOT_RECOGNIZED', 'DEVICE_REMOVED', 'DEVICE_ERROR')) return [];
      throw error;
    }
  });
}

export class Slot {
  readonly info: TokenInfo;
  /** `Token "label"`, for messages. */
  readonly title: string;
  /** What tells this token from every other of its module. */
  readonly identity: string;
  readonly #manufacturer: string;
  readonly #mechanisms = new Map<number, MechanismInfo | undefined>();

  private constructor(
    readonly module: Module,
    private handle: Handle,
    private readonly first: TokenState,
    /** Whether another token looks the same, so that only the slot tells them apart. */
    private readonly hasTwin: boolean,
  ) {
    const { slotDescription, manufacturerID } = module.lib.C_GetSlotInfo(handle);
    const [label, serial, slotId] = [unpadded(first.label), unpadded(first.serialNumber), exactId(readUlong(handle))];
    this.info = Object.freeze({
      uri: formatUri({ token: label, serial, 'slot-id': hasTwin ? String(slotId) : '' }),
      label,
      manufacturer: unpadded(first.manufacturerID),
      model: unpadded(first.model),
      serial,
      slotId: Number(slotId),
      ...(typeof slotId === 'bigint' && { exactSlotId: slotId }),
      slotDescription: unpadded(slotDescription),
      initialized: (first.flags & TokenFlag.Initialized) !== 0,
      loginRequired: (first.flags & TokenFlag.LoginRequired) !== 0,
    });
    this.title = `Token "${excerpt(label)}"`;
    this.identity = identityOf(first) + (hasTwin ? slotId : '');
    this.#manufacturer = unpadded(manufacturerID);
  }

  static all(module: Module): Slot[] {
    const tokens = tokensOf(module);
    const count = (state: TokenState): number =>
      tokens.filter((other) => identityOf(other.state) === identityOf(state)).length;
    return tokens.map(({ handle, state }) => new Slot(module, handle, state, count(state) > 1));
  }

  get hasPinPad(): boolean {
    return (this.first.flags & TokenFlag.ProtectedAuthenticationPath) !== 0;
  }

  /** The one initialized token that matches. */
  static choose(module: Module, selector: TokenSelector): Slot {
    const usable = Slot.all(module).filter(({ info }) => info.initialized);
    const matches = usable.filter((slot) => slot.matches(selector));
    if (matches.length === 1) return matches[0];
    const list = (slots: Slot[]): string => slots.map(({ info }) => info.uri).join(', ');
    if (matches.length > 1) {
      throw new XmlSealError('ERR_TOKEN_AMBIGUOUS', `${matches.length} tokens match. Name one of: ${list(matches)}.`);
    }
    const there = usable.length > 0 ? `It has: ${list(usable)}` : 'It has none: insert or initialize one';
    throw new XmlSealError('ERR_TOKEN_NOT_FOUND', `No token of ${excerpt(module.path, 400)} matches. ${there}.`);
  }

  matches(selector: TokenSelector): boolean {
    const { info } = this;
    const library = this.module.lib.C_GetInfo();
    const [major, minor = 0] = selector.libraryVersion?.split('.').map(Number) ?? [];
    const pairs = [
      [selector.token, info.label],
      [selector.serial, info.serial],
      [selector.manufacturer, info.manufacturer],
      [selector.model, info.model],
      [selector.slotId, info.exactSlotId ?? info.slotId],
      [selector.slotDescription, info.slotDescription],
      [selector.slotManufacturer, this.#manufacturer],
      [selector.libraryDescription, unpadded(library.libraryDescription)],
      [selector.libraryManufacturer, unpadded(library.manufacturerID)],
      [major, library.libraryVersion.major],
      [major === undefined ? undefined : minor, library.libraryVersion.minor],
    ];
    return pairs.every(([wanted, actual]) => wanted === undefined || wanted === actual);
  }

  /** Where the token is now, and its flags. Another token in the old slot is never taken for it, or given its PIN. */
  locate(): { handle: Handle; state: TokenState } {
    const same = tokensOf(this.module).filter(({ state }) => identityOf(state) === identityOf(this.first));
    const unmoved = same.find(({ handle }) => readUlong(handle) === readUlong(this.handle));
    const found = unmoved ?? (same.length === 1 && !this.hasTwin ? same[0] : undefined);
    if (!found) throw new XmlSealError('ERR_TOKEN_NOT_FOUND', `${this.title} is no longer there. Insert it again.`);
    this.handle = found.handle;
    return found;
  }

  /** Asks the token about those of `wanted` that it has. */
  withMechanisms(wanted: ReadonlySet<number>): this {
    for (const mechanism of this.module.lib.C_GetMechanismList(this.handle).filter((each) => wanted.has(each))) {
      try {
        this.#mechanisms.set(mechanism, this.module.lib.C_GetMechanismInfo(this.handle, mechanism));
      } catch (error) {
        if (!hasCode(error, 'MECHANISM_INVALID')) throw error;
      }
    }
    return this;
  }

  /** What the token says of a mechanism, if it has it for this use. */
  mechanism(mechanism: number | undefined, use: number): MechanismInfo | undefined {
    const info = mechanism === undefined ? undefined : this.#mechanisms.get(mechanism);
    return info && info.flags & use ? info : undefined;
  }
}
