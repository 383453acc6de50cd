/** The circular registers. `hardware/scan_filter_x_stacking.v` has the layout of their setting. */
import type { FilterDesign } from '../filter/filter.js';

const PERIOD_BITS = 10;
const LENGTH_BITS = 3;
export const MAX_PERIOD = 2 ** PERIOD_BITS - 1;
export const MAX_LENGTH = 2 ** LENGTH_BITS - 1;

const lengthAt = (chain: number): number => 2 * PERIOD_BITS + LENGTH_BITS * chain;

export interface Stacking {
  /** In shift clocks. */
  period: number;
  /** By chain. 0: its bits pass as they come. */
  lengths: number[];
}

/** The first period is cut short, so that the last one ends as the longest chain, of `cells`, runs empty. */
export function settingOf({ period, lengths }: Stacking, cells: number): number[] {
  const field = (value: number, width: number): number[] =>
    Array.from({ length: width }, (_, bit) => (value >> bit) & 1);
  const periods = lengths.some(Boolean) ? [period, ((cells - 1) % period) + 1] : [0, 0];
  return [
    ...periods.flatMap((clocks) => field(clocks, PERIOD_BITS)),
    ...lengths.flatMap((length) => field(length, LENGTH_BITS)),
  ];
}

/** The slice in which a chain's bit reaches the MISR under that setting. */
export function leavesAt(slice: number, period: number, length: number, cells: number): number {
  if (length === 0) return slice;
  const untilLast = (cells - 1 - slice) % period;
  return slice + untilLast - (untilLast % length);
}

export const circularRegisters: FilterDesign = {
  module: 'scan_filter_x_stacking',
  settingBits: ({ chains }) => lengthAt(chains),

  logic({ chains }, registers, merge) {
    /** A ring for each chain. `turn` is the place in it of the stack that meets the next bit. */
    const stacks = new Int32Array(chains * MAX_LENGTH);
    let [left, turn] = [0, 0];
    return {
      capture() {
        stacks.fill(0);
        left = registers.setting(PERIOD_BITS, PERIOD_BITS);
      },
      shift(slice) {
        for (let chain = 0; chain < chains; chain++) {
          const length = registers.setting(lengthAt(chain), LENGTH_BITS);
          const ring = chain * MAX_LENGTH;
          slice[chain] = merge(stacks[ring + turn], slice[chain]);
          stacks[ring + turn] = 0;
          if (length === 0 || left <= length) continue;
          const back = ring + ((turn + length) % MAX_LENGTH);
          stacks[back] = merge(stacks[back], slice[chain]);
          slice[chain] = 0;
        }
        turn = (turn + 1) % MAX_LENGTH;
        left = left > 1 ? left - 1 : registers.setting(0, PERIOD_BITS);
      },
    };
  },
};
