/** Every response compactor, the cheapest first. */
import type { VerdictView } from '../faults/verdict-view.js';
import type { Compactor } from './compactor.js';
import { misr } from './misr/index.js';
import type { LoggedRun } from './port-log.js';
import { xCanceling } from './x-canceling/index.js';

export const COMPACTORS: readonly Compactor[] = [misr, xCanceling];

/** The cheapest that copes with the responses. */
export function chooseCompactor(hasUnknowns: boolean): Compactor {
  return COMPACTORS.find(({ toleratesUnknowns }) => toleratesUnknowns || !hasUnknowns) as Compactor;
}

/** What the verdict of any image sees. The plain MISR is asked last, since every run looks like one of its own. */
export function recognizeVerdict(
  run: LoggedRun,
  rom: readonly Uint32Array[],
  hasUnknowns: () => boolean,
): VerdictView | undefined {
  for (const compactor of COMPACTORS.toReversed()) {
    const view = compactor.recognize(run, rom);
    if (view && (compactor.toleratesUnknowns || !hasUnknowns())) return view;
  }
  return undefined;
}
