/** X-canceling (Touba, 2007): firmware takes parities of the MISR in which every unknown bit cancels. */

import { cancelingView, checkOfWindows, findUnknowns } from '../canceling/check.js';
import { findControl, masksIn, writeControl } from '../canceling/control.js';
import { planWindows } from '../canceling/planner.js';
import { uncover } from '../canceling/uncover.js';
import type { Compactor } from '../compactor.js';
import { misrUnit } from '../misr-unit.js';
import { misrView } from '../misr-view.js';

export const xCanceling: Compactor = {
  name: 'x-canceling',
  toleratesUnknowns: true,
  // The hardware is the plain MISR, which the firmware reads and clears.
  unit: misrUnit,
  verilog: ['scan_port_misr.v'],
  firmware: { routine: 'canceler', stateBytes: 16, purpose: 'X-canceling', idleControl: [0] },

  plan(job) {
    const stream = findUnknowns(job);
    const windows = uncover(stream, planWindows(stream), job.mustShow ?? []);
    return { compactor: xCanceling, control: writeControl(windows), ...checkOfWindows(job, stream, windows) };
  },

  view: cancelingView,
  masksOf: masksIn,

  recognize({ map, readings }, rom) {
    const windows = findControl(rom, readings);
    const placed = windows?.map(({ masks }, window) => ({ ...readings[window], masks }));
    return placed && misrView(map, placed);
  },
};
