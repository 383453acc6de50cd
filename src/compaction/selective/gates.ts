/** The filter of the selective compactor. `hardware/scan_filter_selective.v` has the layout of its setting. */
import { MAX_CHAINS } from '../../soc/soc.js';
import type { FilterDesign, FilterSize } from '../filter/filter.js';
import { gatedOutputsOf, MAX_GATED_OUTPUTS } from '../filter/output-gates.js';

const CHAINS_FOR_A_TREE = 8;

/** The bit of the setting that puts the trees in use. */
export const USE_TREES = 0;

/** The size of one such filter, and the bits of its setting. */
export class Gates {
  readonly trees: number;
  readonly gatedOutputs: number;
  private readonly chains: number;

  constructor(size: FilterSize) {
    const { chains, params } = size;
    this.chains = chains;
    this.trees = Math.min(chains, params.trees ?? Math.ceil(chains / CHAINS_FOR_A_TREE));
    this.gatedOutputs = gatedOutputsOf(size);
  }

  get settingBits(): number {
    return this.shutsOutput(this.gatedOutputs);
  }

  followsMask(chain: number): number {
    return 1 + chain;
  }

  shutsChain(chain: number): number {
    return 1 + this.chains + chain;
  }

  shutsOutput(output: number): number {
    return 1 + 2 * this.chains + output;
  }
}

export const selectiveFilter: FilterDesign = {
  module: 'scan_filter_selective',
  ranges: { trees: [1, MAX_CHAINS], gatedOutputs: [0, MAX_GATED_OUTPUTS] },
  paramsFor: (unknownOutputs) => ({ gatedOutputs: unknownOutputs }),
  settingBits: (size) => new Gates(size).settingBits,

  verilogParameters(size) {
    const { trees, gatedOutputs } = new Gates(size);
    return { TREES: trees, GATED_OUTPUTS: gatedOutputs };
  },

  logic(size, registers, merge) {
    const gates = new Gates(size);
    return {
      capture(outputs) {
        for (let output = 0; output < gates.gatedOutputs; output++) {
          if (registers.setting(gates.shutsOutput(output))) outputs[output] = 0;
        }
      },
      shift(slice) {
        const trees = registers.setting(USE_TREES) ? gates.trees : slice.length;
        for (let chain = 0; chain < slice.length; chain++) {
          const isMasked = registers.masked && registers.setting(gates.followsMask(chain));
          const bit = isMasked || registers.setting(gates.shutsChain(chain)) ? 0 : slice[chain];
          slice[chain] = 0;
          slice[chain % trees] = merge(bit, slice[chain % trees]);
        }
      },
    };
  },
};
