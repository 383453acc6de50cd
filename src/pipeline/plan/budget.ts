/** `--max-vectors` and `--max-time`: what the whole test may take, in return for a smaller image. */
import { ScanpackError } from '../../base/errors.js';
import { counted, duration } from '../../base/numbers.js';
import type { BuildOptions } from './options.js';

/** At least one is given. */
export interface Budget {
  vectors?: number;
  seconds?: number;
}

export function planBudget({ maxVectors: vectors, maxSeconds: seconds }: BuildOptions): Budget | undefined {
  if (vectors !== undefined && !(Number.isSafeInteger(vectors) && vectors > 0)) {
    throw new ScanpackError('usage', '--max-vectors takes a whole number of vectors, at least 1');
  }
  if (seconds !== undefined && !(Number.isFinite(seconds) && seconds > 0)) {
    throw new ScanpackError('usage', '--max-time takes a time above 0');
  }
  return (vectors ?? seconds) === undefined ? undefined : { vectors, seconds };
}

/** What is taken over what may be. Above 1, the budget is broken. */
export function excessOver(budget: Budget, taken: Required<Budget>): number {
  const unlimited = Number.POSITIVE_INFINITY;
  return Math.max(taken.vectors / (budget.vectors ?? unlimited), taken.seconds / (budget.seconds ?? unlimited));
}

/** In the terms of the budget. */
export function describeCost({ vectors = 0, seconds = 0 }: Budget, budget: Budget): string {
  return [budget.vectors && counted(vectors, 'vector'), budget.seconds && duration(seconds)]
    .filter(Boolean)
    .join(' and ');
}
