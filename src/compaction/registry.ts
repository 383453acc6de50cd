/** Every response compactor, the cheapest first. */
import type { Compactor } from './compactor.js';
import { misr } from './misr/index.js';
import { xCanceling } from './x-canceling/index.js';

export const COMPACTORS: readonly Compactor[] = [misr, xCanceling];

/** The cheapest that copes with the responses. */
export function chooseCompactor(hasUnknowns: boolean): Compactor {
  return COMPACTORS.find(({ toleratesUnknowns }) => toleratesUnknowns || !hasUnknowns) as Compactor;
}
