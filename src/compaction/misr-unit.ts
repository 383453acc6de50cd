/** The port's MISR in the emulator, behind a core's chains. */

import type { ResponseUnit } from '../../emulator/machine.js';
import { Random } from '../base/random.js';
import { PortRegister } from '../chip/scan-port.js';
import type { CaptureResponder } from './compactor.js';
import { absorb, MISR_AT_RESET } from './misr-register.js';
import type { ScanOutShape } from './scan-out.js';
import { ScanOut, UNKNOWN } from './scan-out.js';

/** Each X takes an arbitrary value, as on a chip, so firmware passes only if it cancels them. */
export function misrUnit(shape: ScanOutShape, respond: CaptureResponder): ResponseUnit {
  const random = new Random(7);
  let state = MISR_AT_RESET;
  let captures = 0;
  const scanOut = new ScanOut(shape, (bit) => {
    state = absorb(state, bit & UNKNOWN ? random.word() : bit);
  });
  return {
    shift: (word, width) => scanOut.shift(word, width),
    capture: (capture) => scanOut.capture(...respond(capture, captures++)),
    read: (offset) => (offset === PortRegister.SIGNATURE ? state : undefined),
    write(offset) {
      if (offset === PortRegister.CLEAR) state = MISR_AT_RESET;
      return offset === PortRegister.CLEAR;
    },
  };
}
