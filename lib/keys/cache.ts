/** Holds what was parsed from a text, within a count and a total length of the texts. The oldest goes first. */
export class Cache<T> {
  private readonly entries = new Map<string, T>();
  private length = 0;

  constructor(
    private readonly maxEntries: number,
    private readonly maxLength: number,
  ) {}

  get(text: string): T | undefined {
    return this.entries.get(text);
  }

  set(text: string, value: T): T {
    if (text.length > this.maxLength || this.entries.has(text)) return value;
    this.entries.set(text, value);
    this.length += text.length;
    for (const oldest of this.entries.keys()) {
      if (this.entries.size <= this.maxEntries && this.length <= this.maxLength) break;
      this.entries.delete(oldest);
      this.length -= oldest.length;
    }
    return value;
  }
}
