/** Finds out how many times firmware ran its test, from the captures alone. */

/** Captures count as progress for so many tests, or firmware that tests for ever would never be stopped. */
export const MAX_TESTS = 64;

/** `hashes` has one for each capture. A test has at least `least` captures, and all tests have the very same. */
export function countTests(hashes: readonly number[], least: number): number {
  const captures = hashes.length;
  for (let tests = Math.floor(captures / Math.max(1, least)); tests > 1; tests--) {
    const period = captures / tests;
    if (Number.isInteger(period) && hashes.every((hash, at) => at < period || hash === hashes[at - period]))
      return tests;
  }
  return 1;
}
