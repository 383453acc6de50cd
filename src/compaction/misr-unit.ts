/** The port's MISR in the emulator, behind a core's chains and any filter. */

import type { ResponseUnit } from '../../emulator/machine.js';
import { Random } from '../base/random.js';
import { PortRegister } from '../chip/scan-port.js';
import { cancelingMasks } from './canceling-masks.js';
import type { CaptureResponder } from './compactor.js';
import { MisrFeed } from './misr-feed.js';
import { absorb, advance, columnAt, MISR_AT_RESET } from './misr-register.js';
import { type ScanOutShape, UNKNOWN } from './scan-out.js';

/** So many X bits leave no bit of the MISR known, and more would only take memory. */
const MAX_KEPT_UNKNOWNS = 1024;

export interface MisrUnit extends ResponseUnit {
  /** A basis of the ways in which the X bits absorbed since the last clear can change the state. */
  unknownColumns(): number[];
}

/** Each X takes an arbitrary value, as on a chip, so firmware passes only if it cancels them. */
export function misrUnit(shape: ScanOutShape, respond: CaptureResponder): MisrUnit {
  const random = new Random(7);
  let state = MISR_AT_RESET;
  let captures = 0;
  /** The basis when it was last asked for, the bits since, and the places of the X bits among them. */
  let basis: number[] = [];
  let bits = 0;
  let unknowns: number[] = [];
  const take = (bit: number): void => {
    if (bit & UNKNOWN && unknowns.length < MAX_KEPT_UNKNOWNS) unknowns.push(bits);
    bits++;
    state = absorb(state, bit & UNKNOWN ? random.word() : bit);
  };
  let feed = new MisrFeed(shape, take);
  return {
    shift: (word, width) => feed.shift(word, width),
    capture: (capture) => feed.capture(...respond(capture, captures++)),
    read: (offset) => (offset === PortRegister.SIGNATURE ? state : undefined),
    write(offset, value) {
      if (offset === PortRegister.RESTART) [feed, captures] = [new MisrFeed(shape, take), 0];
      else if (offset !== PortRegister.CLEAR) return feed.write(offset, value);
      [state, basis, unknowns] = [MISR_AT_RESET, [], []];
      return true;
    },
    unknownColumns() {
      const columns = [...basis.map((column) => advance(column, bits)), ...unknowns.map((at) => columnAt(at, bits))];
      [basis, bits, unknowns] = [cancelingMasks(cancelingMasks(columns)), 0, []];
      return basis;
    },
  };
}
