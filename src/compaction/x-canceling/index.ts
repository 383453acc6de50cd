/** X-canceling (Touba, 2007): firmware takes parities of the MISR in which every unknown bit cancels. */

import type { Compactor } from '../compactor.js';
import { misrUnit } from '../misr-unit.js';
import { misrView } from '../misr-view.js';
import { checkOfWindows, findUnknowns, placeWindows } from './check.js';
import { findControl, readControl, writeControl } from './control.js';
import { planWindows } from './planner.js';
import { uncover } from './uncover.js';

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

  view: (map, control) => misrView(map, placeWindows(readControl(control), map.writeEnds)),

  masksOf: (control) => readControl(control).map(({ masks }) => masks),

  recognize({ map, readings }, rom) {
    const windows = findControl(rom, readings);
    const placed = windows?.map(({ masks }, window) => ({ ...readings[window], masks }));
    return placed && misrView(map, placed);
  },
};
