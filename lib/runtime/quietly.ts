/** The result of a call, or undefined if it throws. For calls whose reason for failing is of no use. */
export function quietly<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
