// DSA and ECDSA values as IEEE P1363 writes them: r‖s, each as long as the group order.

/**
 * A value at its full width, or undefined if it cannot be r‖s. Old Java wrote both halves only as wide as the longer
 * of the two numbers.
 */
export function widenP1363(value: Uint8Array, orderLength: number): Uint8Array | undefined {
  const half = value.length / 2;
  if (half === orderLength) return value;
  if (!Number.isInteger(half) || half === 0 || half > orderLength) return undefined;
  const wide = new Uint8Array(2 * orderLength);
  wide.set(value.subarray(0, half), orderLength - half);
  wide.set(value.subarray(half), 2 * orderLength - half);
  return wide;
}
