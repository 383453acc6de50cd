import { parity } from './misr-register.js';

/** A basis of the masks in the span of `basis` that have even parity with every one of `columns`. */
export function cancelingMasks(
  columns: readonly number[],
  basis = Array.from({ length: 32 }, (_, bit) => 1 << bit),
): number[] {
  let masks = basis;
  for (const column of columns) {
    const pivot = masks.find((mask) => parity(mask & column));
    if (pivot === undefined) continue;
    masks = masks.filter((mask) => mask !== pivot).map((mask) => (parity(mask & column) ? mask ^ pivot : mask));
  }
  return masks;
}
