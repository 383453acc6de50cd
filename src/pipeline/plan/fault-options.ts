/** What callers can ask for wherever faults are graded. */

import { ScanpackError } from '../../base/errors.js';
import { checkNotAnInput, writeWhole } from '../../base/files/write-whole.js';
import { faultListText, type GradedCircuit } from '../../faults/fault-list.js';
import type { Holds } from '../../simulation/held-pins.js';

export interface FaultOptions {
  /** The fault model. Default: `stuck-at`. */
  faults?: string;
  /** A file for every fault, with its status. */
  faultList?: string;
  /** Inputs that stay at one level, by name. The name of a bus stands for all its bits. */
  hold?: Holds;
}

/** Call this before any work, so that the list can overwrite no file that is read later. */
export async function checkFaultOptions({ faults, faultList, hold }: FaultOptions, hasNetlist: boolean): Promise<void> {
  for (const model of faults?.split(',') ?? []) {
    if (model === 'transition') {
      throw new ScanpackError('unsupported', 'transition faults are not supported: the fault model is stuck-at');
    }
    if (model !== 'stuck-at') throw new ScanpackError('usage', `the fault model is stuck-at, not \`${model}\``);
  }
  if ((faults ?? faultList) !== undefined && !hasNetlist) {
    throw new ScanpackError('usage', `${faults === undefined ? '--fault-list' : '--faults'} goes with --netlist`);
  }
  const wrong = Object.entries(hold ?? {}).find(([, level]) => level !== 0 && level !== 1);
  if (wrong) throw new ScanpackError('usage', `${wrong[0]} can be held at 0 or 1, not ${JSON.stringify(wrong[1])}`);
  if (hold && Object.keys(hold).length > 0 && !hasNetlist)
    throw new ScanpackError('usage', '--hold goes with --netlist');
  if (faultList !== undefined) await checkNotAnInput(faultList, []);
}

export async function writeFaultList({ faultList }: FaultOptions, graded: readonly GradedCircuit[]): Promise<void> {
  if (faultList !== undefined) await writeWhole(faultList, faultListText(graded));
}
