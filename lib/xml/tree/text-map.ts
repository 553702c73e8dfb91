/** V8 hashes a longer string by its length alone, so that all keys of one length would collide. */
const HASHED_LENGTH = 16_383;

/** A Map for keys that a document chooses. A long key is stored as the numbers of its pieces. */
export class TextMap<Value> {
  private readonly values = new Map<string, Value>();
  private pieces: Map<string, number> | undefined = undefined;

  get(text: string): Value | undefined {
    return this.values.get(this.keyOf(text));
  }

  set(text: string, value: Value): this {
    this.values.set(this.keyOf(text), value);
    return this;
  }

  private keyOf(text: string): string {
    if (text.length <= HASHED_LENGTH) return text;
    const pieces = (this.pieces ??= new Map<string, number>());
    let key = '';
    for (let start = 0; start < text.length; start += HASHED_LENGTH) {
      const piece = text.slice(start, start + HASHED_LENGTH);
      if (!pieces.has(piece)) pieces.set(piece, pieces.size);
      // XML cannot hold a NUL, so no short key looks like this.
      key += `\0${pieces.get(piece)}`;
    }
    return key;
  }
}
