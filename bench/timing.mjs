/** The mean milliseconds of `work`, repeated for at least `duration` milliseconds. */
export async function meanTime(duration, work) {
  const start = performance.now();
  for (let count = 1; ; count++) {
    await work();
    const elapsed = performance.now() - start;
    if (elapsed >= duration) return elapsed / count;
  }
}
