/** X-canceling (Touba, 2007): firmware takes parities of the MISR in which every unknown bit cancels. */

import { ScanpackError } from '../../base/errors.js';
import { countCareBits } from '../../patterns/cube-set.js';
import type { Compactor } from '../compactor.js';
import { misrUnit } from '../misr-unit.js';
import { countUnknowns, ScanOut } from '../scan-out.js';
import { hashTraffic, playTraffic, unloadWordsOf } from '../traffic.js';
import { CancelingPlanner } from './planner.js';

export const xCanceling: Compactor = {
  name: 'x-canceling',
  toleratesUnknowns: true,
  // The hardware is the plain MISR, which the firmware reads and clears.
  unit: misrUnit,
  verilog: ['scan_port_misr.v'],
  firmware: { routine: 'canceler', stateBytes: 16, purpose: 'X-canceling', idleControl: [0] },

  plan({ traffic, shape, responses }) {
    const planner = new CancelingPlanner();
    const scanOut = new ScanOut(shape, (bit) => planner.add(bit));
    playTraffic(traffic, shape, {
      shift(word, width) {
        scanOut.shift(word, width);
        planner.endWrite();
      },
      capture: (row) => scanOut.capture(responses, row),
    });
    planner.finish();
    const { reads, spoiler, checksum, observedBits, windowWrites } = planner;
    if (!spoiler || observedBits === 0) {
      throw new ScanpackError(
        'unsupported',
        'so many response bits are unknown that a signature could check none of them',
      );
    }
    return {
      compactor: xCanceling,
      unloadWords: unloadWordsOf(shape),
      signature: checksum,
      control: Uint32Array.from(planner.control),
      unknownBits: countUnknowns(responses),
      observability: observedBits / (countCareBits(responses.unload) + countCareBits(responses.outputs)),
      recording: { reads, traffic: hashTraffic(traffic, shape, windowWrites.slice(0, -1)), spoiler },
    };
  },
};
