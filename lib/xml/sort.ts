// Sorting thousands of names. A comparison is a call, and n log n of those would outweigh all else that is done with
// them, so they are first sorted as numbers.

/** Up to this many, comparing is quicker. */
export const FEW = 12;
/** A 32-bit key and an index below this fit in a double together. The limits' ceilings keep to it. */
const MAX_KEYED = 2 ** 21;
/** Looking no further keeps a long URI, which is written once, from costing its length at every element. */
const MAX_SHARED = 256;

/** Sorts by a 32-bit key, and leaves items with the same key to `sortTies`. */
export function sortByKey(
  items: number[],
  keyOf: (index: number) => number,
  sortTies: (items: number[]) => number[],
): number[] {
  const keys = new Float64Array(items.length);
  for (let index = 0; index < items.length; index++) keys[index] = keyOf(index) * MAX_KEYED + index;
  keys.sort();
  const sorted = [];
  for (let next = 0; next < keys.length;) {
    const base = Math.floor(keys[next] / MAX_KEYED) * MAX_KEYED;
    const ties = [];
    while (next < keys.length && keys[next] - base < MAX_KEYED) ties.push(items[keys[next++] - base]);
    for (const item of ties.length === 1 ? ties : sortTies(ties)) sorted.push(item);
  }
  return sorted;
}

/** Sorts items that `compare` puts in the code point order of their texts. */
export function sortByText(
  items: number[],
  textOf: (item: number) => string,
  compare: (a: number, b: number) => number,
): number[] {
  if (items.length <= FEW) return items.sort(compare);
  const texts = items.map(textOf);
  let shared = Math.min(texts[0].length, MAX_SHARED);
  for (const text of texts) {
    let length = 0;
    while (length < shared && text.charCodeAt(length) === texts[0].charCodeAt(length)) length++;
    shared = length;
  }
  return sortByKey(
    items,
    (index) => keyAt(texts[index], shared),
    (ties) => ties.sort(compare),
  );
}

/** Four characters as a number. From one that does not fit in a byte, all count as the greatest. */
function keyAt(text: string, start: number): number {
  let key = 0;
  for (let pos = start, code = 0; pos < start + 4; pos++) {
    if (code < 0xff) code = pos < text.length ? Math.min(text.charCodeAt(pos), 0xff) : 0;
    key = key * 256 + code;
  }
  return key;
}
