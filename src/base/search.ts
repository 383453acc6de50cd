/** Choosing a format's parameters by trial. */

/** The first of the cheapest. A lone candidate, such as a value that the user fixed, is not costed. */
export function cheapest<T>(candidates: readonly T[], costOf: (candidate: T) => number): T {
  if (candidates.length === 1) return candidates[0];
  const costs = candidates.map(costOf);
  return candidates[costs.indexOf(Math.min(...costs))];
}

/** `first` to `last`, both included. */
export function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}
