/** Every response compactor. Of two that do equally well, the earlier is chosen. */
import { ScanpackError } from '../base/errors.js';
import type { VerdictView } from '../faults/verdict-view.js';
import type { Compactor } from './compactor.js';
import { misr } from './misr/index.js';
import { multiplexed } from './multiplexed/index.js';
import type { LoggedRun } from './port-log.js';
import { selective } from './selective/index.js';
import { superset } from './superset/index.js';
import { xCanceling } from './x-canceling/index.js';
import { xChains } from './x-chains/index.js';
import { xStacking } from './x-stacking/index.js';

export const COMPACTORS: readonly Compactor[] = [
  misr,
  xCanceling,
  superset,
  xChains,
  selective,
  xStacking,
  multiplexed,
];

export function compactorNamed(name: string): Compactor {
  const found = COMPACTORS.find((compactor) => compactor.name === name);
  if (found) return found;
  const names = COMPACTORS.map((compactor) => compactor.name).join(', ');
  throw new ScanpackError('usage', `the compactor is one of ${names}, not ${JSON.stringify(name)}`);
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
