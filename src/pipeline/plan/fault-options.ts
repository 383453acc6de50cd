/** What callers can ask for wherever faults are graded. */

import { ScanpackError } from '../../base/errors.js';
import { checkNotAnInput, writeWhole } from '../../base/files/write-whole.js';
import { faultListText, type GradedCircuit } from '../../faults/fault-list.js';
import { FAULT_MODELS, type FaultModel } from '../../faults/fault-table.js';
import { LAUNCH_KINDS, type LaunchKind } from '../../patterns/pattern-set.js';
import type { Holds } from '../../simulation/held-pins.js';
import type { TimingOptions } from '../../timing/timing-options.js';

export interface FaultOptions extends TimingOptions {
  /** `stuck-at`, which is the default, `transition`, or both with a comma between. */
  faults?: string;
  /** How transitions are launched. Default: as given patterns have it, or else `capture`. */
  launch?: LaunchKind;
  /** Inputs change between launch and capture, and outputs are observed at the capture. */
  atSpeedPins?: boolean;
  /** For enhanced scan of only some flip-flops: their names, or the path of a file with one on each line. */
  enhanced?: string[] | string;
  /** A file for every fault, with its status. */
  faultList?: string;
  /** Inputs that stay at one level, by name. The name of a bus stands for all its bits. */
  hold?: Holds;
}

export interface FaultPlan extends Pick<FaultOptions, 'launch' | 'enhanced'> {
  models: FaultModel[];
  atSpeedPins: boolean;
}

export function planFaults(options: FaultOptions): FaultPlan {
  const { faults = 'stuck-at', atSpeedPins = false, enhanced } = options;
  const { launch = enhanced === undefined ? undefined : 'enhanced' } = options;
  const refuse = (cause: string): never => {
    throw new ScanpackError('usage', cause);
  };
  const models = String(faults)
    .split(',')
    .map((name) => {
      const model = FAULT_MODELS.find((known) => known === name.trim());
      return model ?? refuse(`the fault model is stuck-at or transition, not \`${name}\``);
    });
  if (launch !== undefined && !LAUNCH_KINDS.includes(launch)) {
    refuse(`the launch is one of ${LAUNCH_KINDS.join(', ')}, not ${JSON.stringify(launch)}`);
  }
  if (enhanced !== undefined && launch !== 'enhanced') refuse('--enhanced goes with --launch enhanced');
  if ((launch || atSpeedPins) && !models.includes('transition')) {
    refuse(`${enhanced ? '--enhanced' : launch ? '--launch' : '--at-speed-pins'} goes with --faults transition`);
  }
  return { models, launch, atSpeedPins, enhanced };
}

/** Call this before any work, so that the list can overwrite no file that is read later. */
export async function checkFaultOptions({ faults, faultList, hold }: FaultOptions, hasNetlist: boolean): Promise<void> {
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
