/**
 * X-chains (Bawa, Rab and Touba, 2012): the cells that most often capture an X are stitched into a few chains. One mask
 * bit for each shift clock keeps those from the MISR, and X-canceling takes the unknown bits that are left.
 *
 *   SETTING bit c   chain c is an X-chain
 */
import type { FilterDesign } from '../filter/filter.js';
import { filterThenCancel } from '../filter/then-cancel.js';
import { planMasks } from './planner.js';

const filter: FilterDesign = {
  module: 'scan_filter_x_chains',
  settingBits: ({ chains }) => chains,
  logic: (_, registers) => ({
    capture() {},
    shift(slice) {
      if (!registers.masked) return;
      for (let chain = 0; chain < slice.length; chain++) if (registers.setting(chain)) slice[chain] = 0;
    },
  }),
};

export const xChains = filterThenCancel('x-chains', filter, planMasks);
