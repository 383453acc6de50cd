/** X-canceling (Touba, 2007): firmware takes parities of the MISR in which every unknown bit cancels. */

import { cancelingView, checkOfWindows, findUnknowns } from '../canceling/check.js';
import { type CancelingWindow, masksIn, windowsHaltingAt, writeControl } from '../canceling/control.js';
import { LEAST_WINDOWS, planWindows, type UnknownStream } from '../canceling/planner.js';
import { recognizeCanceling } from '../canceling/recognize.js';
import { uncover } from '../canceling/uncover.js';
import type { CompactionJob, Compactor } from '../compactor.js';
import { misrUnit } from '../misr-unit.js';
import { playTraffic } from '../traffic.js';

/** A few unknown bits take so few windows that no fault in the shift could be proven. Each direction needs its own. */
function windowsFor({ hasChains, traffic, shape }: CompactionJob, stream: UnknownStream): CancelingWindow[] {
  const fewest = planWindows(stream);
  if (!hasChains || stream.unknowns.length === 0) return fewest;
  const directions = new Set([false]);
  playTraffic(traffic, shape, { shift() {}, capture() {}, setDirection: (isBackward) => directions.add(isBackward) });
  const least = directions.size * LEAST_WINDOWS.withChains;
  return fewest.length < least ? planWindows(stream, least) : fewest;
}

export const xCanceling: Compactor = {
  name: 'x-canceling',
  toleratesUnknowns: true,
  // The hardware is the plain MISR, which the firmware reads and clears.
  unit: misrUnit,
  verilog: ['scan_port_misr.v'],
  firmware: { routine: 'canceler', stateBytes: 16, purpose: 'X-canceling', idleControl: [0] },

  plan(job) {
    const stream = findUnknowns(job);
    const windows = uncover(stream, windowsFor(job, stream), job.mustShow ?? []);
    return { compactor: xCanceling, control: writeControl(windows), ...checkOfWindows(job, stream, windows) };
  },

  view: cancelingView,
  masksOf: masksIn,

  recognize: (run, rom) => recognizeCanceling(run, rom, (words) => windowsHaltingAt(words, run.readings)),
};
