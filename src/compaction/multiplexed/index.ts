/**
 * Multiplexed scan outputs: in each shift clock the MISR gets one chain of each group, and selects say which. Few response
 * bits are needed to see every fault, and those can be picked from among any number of unknown ones.
 */
import { UNSAMPLED } from '../../faults/verdict-view.js';
import type { Compactor } from '../compactor.js';
import { filterAlone } from '../filter/alone.js';
import { filterSizeOf } from '../filter/slices.js';
import { bitsFor, Multiplexers, multiplexedFilter } from './multiplexers.js';
import { planSelects } from './planner.js';

export const multiplexed: Compactor = Object.assign(filterAlone('multiplexed', multiplexedFilter, planSelects), {
  selectLayout(map) {
    const { shape, outputs, points, unloads } = map;
    const [{ offsets, bits }] = unloads;
    const chains = shape.chainLengths.length;
    const multiplexers = new Multiplexers(filterSizeOf(map));
    const { selects, ways } = multiplexers;
    const selections = Array.from(offsets.subarray(0, points - outputs), (offset) => {
      if (offset === UNSAMPLED) return undefined;
      const [slice, chain] = [Math.floor((offset - outputs) / chains), (offset - outputs) % chains];
      return { select: slice * selects + multiplexers.selectOf(chain), value: multiplexers.wayOf(chain) };
    });
    return { selects: (selects * (bits - outputs)) / chains, bits: bitsFor(ways), selections };
  },
} satisfies Partial<Compactor>);
