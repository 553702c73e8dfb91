import { utf8Bytes, utf8Text } from '../../../runtime/platform';
import { Byte, Class, classEnd, ncNameEnd } from '../../chars';
import { NOT_A_CHARACTER, referenceEnd, referenceValue } from '../../tree/references';
import { TextMap } from '../../tree/text-map';
import type { Tree } from '../../tree/tree';
import type { Faults } from '../faults';

/** An internal entity. Its replacement text is stored in the tree, behind the document. */
export interface Entity {
  readonly start: number;
  readonly length: number;
  isOpen: boolean;
}

/** The entities of a document, and the count of what they add to it. */
export class Entities {
  /** By name, with its "&" or "%" in front. */
  private readonly declared = new TextMap<Entity>();
  private added = 0;

  constructor(
    private readonly tree: Tree,
    private readonly faults: Faults,
  ) {}

  /** Declares an entity whose literal value is between `start` and `end`. The first declaration of a name holds. */
  declare(name: string, start: number, end: number): void {
    const text = utf8Bytes(this.replacementText(start, end));
    if (!this.declared.get(name)) {
      this.declared.set(name, { start: this.tree.append(text), length: text.length, isOpen: false });
    }
  }

  /** XML §4.5: character references are replaced now, and references to entities when the entity is used. */
  private replacementText(start: number, end: number): string {
    const { bytes } = this.tree;
    let text = '';
    let copied = start;
    for (let pos = start; pos < end; pos++) {
      if (bytes[pos] === Byte.Percent)
        throw this.faults.malformed(pos, 'an entity in an internal subset cannot contain "%"');
      if (bytes[pos] !== Byte.Ampersand) continue;
      const code = bytes[pos + 1] === Byte.Hash ? referenceValue(bytes, pos) : undefined;
      if (code === undefined ? this.nameEnd(pos) < 0 : code === NOT_A_CHARACTER) throw this.faults.badReference(pos);
      if (code === undefined) continue;
      text += this.literalText(copied, pos) + String.fromCodePoint(code);
      copied = referenceEnd(bytes, pos);
    }
    return text + this.literalText(copied, end);
  }

  private literalText(start: number, end: number): string {
    const text = utf8Text(this.tree.bytes, start, end);
    return start < this.tree.sourceEnd ? text.replace(/\r\n?/g, '\n') : text;
  }

  /** The offset of the ";" in the entity reference at `pos`, or -1. */
  private nameEnd(pos: number): number {
    const end = ncNameEnd(this.tree.bytes, pos + 1);
    return end > pos + 1 && this.tree.bytes[end] === Byte.Semicolon ? end : -1;
  }

  /** Opens the entity referred to at `pos`, within `depth` others. The caller closes it, and goes on at `resume`. */
  enter(pos: number, depth: number): { entity: Entity; resume: number } {
    const { faults, tree } = this;
    const end = this.nameEnd(pos);
    const entity = end < 0 ? undefined : this.declared.get(utf8Text(tree.bytes, pos, end));
    if (entity === undefined) throw faults.badReference(pos);
    if (entity.isOpen) throw faults.malformed(pos, `the entity ${faults.quote(pos, end + 1)} refers to itself`);
    if (depth >= faults.limits.maxDepth) throw faults.limit(pos, 'the depth of entities', 'maxDepth');
    if (pos < tree.sourceEnd) faults.entityOffset = pos;
    this.add(entity.length, pos);
    entity.isOpen = true;
    return { entity, resume: end + 1 };
  }

  /** Counts text added to the document at `pos`. */
  add(length: number, pos: number): void {
    if ((this.added += length) > this.faults.limits.maxEntityBytes) {
      throw this.faults.limit(pos, 'the text added by entities and attribute defaults', 'maxEntityBytes');
    }
  }

  /** XML §3.3.3: the value of the attribute written between `start` and `end`, as CDATA. */
  attributeValue(start: number, end: number): string {
    const { bytes, sourceEnd } = this.tree;
    const reading: { entity: Entity; resume: number }[] = [];
    const parts: string[] = [];
    for (let pos = start; pos !== end || reading.length > 0;) {
      const byte = bytes[pos];
      const finished = byte === Byte.End ? reading.pop() : undefined;
      if (finished) {
        finished.entity.isOpen = false;
        pos = finished.resume;
      } else if (byte === Byte.Less) {
        throw this.faults.malformed(pos, 'an attribute value cannot contain "<"');
      } else if (byte === Byte.Ampersand) {
        const code = referenceValue(bytes, pos);
        if (code === NOT_A_CHARACTER) {
          reading.push(this.enter(pos, reading.length));
          pos = reading[reading.length - 1].entity.start;
        } else {
          parts.push(String.fromCodePoint(code));
          pos = referenceEnd(bytes, pos);
        }
      } else if (byte < Byte.Space) {
        parts.push(' ');
        pos += byte === Byte.Return && bytes[pos + 1] === Byte.LineFeed && pos < sourceEnd ? 2 : 1;
      } else {
        const from = pos;
        pos = classEnd(this.tree.view, pos + 1, Class.PlainValue);
        parts.push(utf8Text(bytes, from, pos));
      }
    }
    return parts.join('');
  }
}
