/**
 * Superset X-canceling (Chung and Touba): masks that cancel the unknown bits of many responses at once are stored once.
 * The hardware is the plain MISR.
 */

import { checkOfWindows, findUnknowns, placeWindows } from '../canceling/check.js';
import { recognizeCanceling } from '../canceling/recognize.js';
import type { CompactionJob, Compactor, SignatureCheck } from '../compactor.js';
import { misrUnit } from '../misr-unit.js';
import { misrView } from '../misr-view.js';
import { playTraffic } from '../traffic.js';
import { layoutOf, readWindows, type Storage, windowsHaltingAt, writeControl } from './control.js';
import type { ResponseStream } from './partitions.js';
import { planSuperset } from './planner.js';

export function findResponseStream(job: CompactionJob): ResponseStream {
  const captures: number[] = [];
  let writes = 0;
  playTraffic(job.traffic, job.shape, { shift: () => writes++, capture: () => captures.push(writes) });
  return { ...findUnknowns(job), captures: [...captures, writes] };
}

/** With the best of `storages`, which by default are all. */
export function supersetCheck(job: CompactionJob, storages?: readonly Storage[]): SignatureCheck {
  const stream = findResponseStream(job);
  const plan = planSuperset(stream, job.faults && [...job.faults, ...(job.mustShow ?? [])], storages);
  const control = writeControl(plan);
  return { compactor: superset, control, ...checkOfWindows(job, stream, [...readWindows(control)]) };
}

export const superset: Compactor = {
  name: 'superset',
  toleratesUnknowns: true,
  takesAllFaults: true,
  unit: misrUnit,
  verilog: ['scan_port_misr.v'],
  firmware: {
    routine: 'superset',
    stateBytes: 44,
    moreStateBytes(control) {
      const { storage, partitions } = layoutOf(control);
      return storage === 'incremental' ? 4 * partitions : 0;
    },
    purpose: 'superset X-canceling',
    idleControl: [0, 0, 0],
  },

  plan: (job) => supersetCheck(job),
  view: (map, control) => misrView(map, placeWindows([...readWindows(control)], map.writeEnds)),
  masksOf: (control) => Array.from(readWindows(control), ({ masks }) => masks),

  recognize: (run, rom) =>
    recognizeCanceling(run, rom, (words) => windowsHaltingAt(words, run.map.unloads.length, run.readings)),
};
