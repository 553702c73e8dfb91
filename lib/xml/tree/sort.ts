// Sorting thousands of names. A comparison is a call, and n log n of those would outweigh all else that is done with
// them, so they are first sorted as numbers.

/** Up to this many, comparing is quicker. */
export const FEW = 12;
/** Looking no further keeps a long URI, which is written once, from costing its length at every element. */
const MAX_SHARED = 256;

/** Sorts by a 32-bit key, and leaves items with the same key to `sortTies`. */
export function sortByKey(
  items: number[],
  keyOf: (index: number) => number,
  sortTies: (items: number[]) => number[],
): number[] {
  const keys = items.map((_, index) => keyOf(index));
  const order = radixOrder(keys);
  const sorted = [];
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (end < order.length && keys[order[end]] === keys[order[start]]) end++;
    if (end - start === 1) sorted.push(items[order[start]]);
    else for (const item of sortTies(order.slice(start, end).map((index) => items[index]))) sorted.push(item);
  }
  return sorted;
}

const starts = new Int32Array(257);

/** The indexes of 32-bit keys in the order of those keys: a pass for each of their bytes, lowest first. */
function radixOrder(keys: readonly number[]): number[] {
  let order = keys.map((_, index) => index);
  let next = order.slice();
  for (let shift = 0; shift < 32; shift += 8) {
    starts.fill(0);
    for (const key of keys) starts[((key >>> shift) & 0xff) + 1]++;
    for (let byte = 1; byte < starts.length; byte++) starts[byte] += starts[byte - 1];
    for (const index of order) next[starts[(keys[index] >>> shift) & 0xff]++] = index;
    [order, next] = [next, order];
  }
  return order;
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
    key = (key << 8) | code;
  }
  return key;
}
