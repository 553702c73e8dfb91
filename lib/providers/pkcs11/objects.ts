// Searching a token's objects and reading their attributes.

import { utf8Text } from '../../runtime/platform';
import { quietly } from '../../runtime/quietly';
import { type Handle, readUlong, type Template } from './binding';
import { Attribute, OBJECT_CLASSES, type ObjectClass } from './constants';
import type { Session } from './module';
import { hasCode } from './return-codes';

const NOTHING = new Uint8Array(0);

/** An object as one session sees it. */
export class TokenObject {
  readonly #values = new Map<Attribute, Uint8Array | undefined>();

  constructor(
    readonly session: Session,
    readonly handle: Handle,
    readonly type: ObjectClass,
  ) {}

  get label(): string {
    return utf8Text(this.bytes(Attribute.Label) ?? NOTHING);
  }

  get id(): Uint8Array {
    return this.bytes(Attribute.Id) ?? NOTHING;
  }

  /** Undefined if the attribute is missing or empty. Each is read alone: one that is missing fails the whole call. */
  bytes(type: Attribute): Uint8Array | undefined {
    if (this.#values.has(type)) return this.#values.get(type);
    let value: Uint8Array | undefined;
    try {
      [{ value }] = this.session.lib.C_GetAttributeValue(this.session.handle, this.handle, [{ type }]);
    } catch (error) {
      if (!hasCode(error, 'ATTRIBUTE_TYPE_INVALID', 'ATTRIBUTE_SENSITIVE')) throw error;
    }
    this.#values.set(type, value?.length ? value : undefined);
    return this.#values.get(type);
  }

  number(type: Attribute): number | undefined {
    const bytes = this.bytes(type);
    return bytes && Number(readUlong(bytes));
  }

  /** The objects of another class that belong with this one: by ID, and by label where the ID does not settle it. */
  companions(type: ObjectClass): TokenObject[] {
    const { id, label } = this;
    if (id.length === 0) return label ? findObjects(this.session, type, { label }) : [];
    const byId = findObjects(this.session, type, { id });
    const byBoth = byId.length > 1 ? byId.filter((other) => other.label === label) : [];
    return byBoth.length > 0 ? byBoth : byId;
  }
}

export function findObjects(
  session: Session,
  type: ObjectClass,
  { label, id }: { label?: string; id?: Uint8Array } = {},
): TokenObject[] {
  const template: Template = [
    { type: Attribute.Class, value: OBJECT_CLASSES[type] },
    ...(label ? [{ type: Attribute.Label, value: label }] : []),
    ...(id?.length ? [{ type: Attribute.Id, value: id }] : []),
  ];
  const { lib, handle } = session;
  const found: Handle[] = [];
  lib.C_FindObjectsInit(handle, template);
  try {
    for (let batch; (batch = lib.C_FindObjects(handle, 64)).length > 0;) found.push(...batch);
  } finally {
    quietly(() => lib.C_FindObjectsFinal(handle));
  }
  // An empty value matches a missing attribute too, which a template cannot say.
  return found
    .map((object) => new TokenObject(session, object, type))
    .filter((object) => (label !== '' || object.label === '') && (id?.length !== 0 || object.id.length === 0));
}
