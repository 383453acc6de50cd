/** The filter of the multiplexed compactor. `hardware/scan_filter_multiplexed.v` has the layout of its control bits. */
import { ScanpackError } from '../../base/errors.js';
import { MAX_CHAINS } from '../../soc/soc.js';
import type { FilterDesign, FilterSize } from '../filter/filter.js';
import { gatedOutputsOf, MAX_GATED_OUTPUTS } from '../filter/output-gates.js';

/** The paper's largest, which does best. Among very many chains they grow, so that their control bits fit. */
const DEFAULT = { ways: 32, mostMultiplexers: 16 };

/** The bit of the setting that puts the multiplexers in use. */
export const USE_MULTIPLEXERS = 0;
export const shutsOutput = (output: number): number => 1 + output;

/** The bits that tell so many values apart, and at least one. */
export const bitsFor = (values: number): number => Math.max(1, 32 - Math.clz32(values - 1));

/** The size of one such filter, and the bits of MASK that one shift clock takes. */
export class Multiplexers {
  readonly count: number;
  readonly ways: number;
  readonly selects: number;
  /** If not, a multiplexer is shut by a select that names no chain. */
  readonly haveShutBits: boolean;
  readonly selectBits: number;
  readonly maskStep: number;
  readonly gatedOutputs: number;

  constructor(size: FilterSize) {
    const { chains, params } = size;
    this.count = params.ways
      ? Math.ceil(chains / params.ways)
      : Math.min(DEFAULT.mostMultiplexers, Math.ceil(chains / DEFAULT.ways));
    this.ways = Math.ceil(chains / this.count);
    this.selects = Math.min(this.count, params.selects ?? 1);
    this.haveShutBits = this.selects < this.count;
    this.selectBits = bitsFor(this.haveShutBits ? this.ways : this.ways + 1);
    this.maskStep = this.shutBit(this.haveShutBits ? this.count : 0);
    this.gatedOutputs = gatedOutputsOf(size);
    const bits = this.maskStep * Math.ceil(32 / chains);
    if (bits > 32) {
      const cause = `${this.count} multiplexers on ${chains} chains take ${bits} control bits for a DATA write, and MASK has 32`;
      throw new ScanpackError('usage', `${cause}\n  give multiplexed more ways, or fewer selects`);
    }
  }

  multiplexerOf(chain: number): number {
    return chain % this.count;
  }

  selectOf(chain: number): number {
    return this.multiplexerOf(chain) % this.selects;
  }

  /** The value of its select that takes the chain. */
  wayOf(chain: number): number {
    return Math.floor(chain / this.count);
  }

  chainAt(multiplexer: number, way: number): number {
    return way * this.count + multiplexer;
  }

  selectStart(select: number): number {
    return select * this.selectBits;
  }

  shutBit(multiplexer: number): number {
    return this.selectStart(this.selects) + multiplexer;
  }
}

export const multiplexedFilter: FilterDesign = {
  module: 'scan_filter_multiplexed',
  ranges: { ways: [2, MAX_CHAINS], selects: [1, MAX_CHAINS], gatedOutputs: [0, MAX_GATED_OUTPUTS] },
  paramsFor: (unknownOutputs) => ({ gatedOutputs: unknownOutputs }),
  settingBits: (size) => shutsOutput(gatedOutputsOf(size)),
  maskStep: (size) => new Multiplexers(size).maskStep,

  verilogParameters(size) {
    const { count, selects, gatedOutputs } = new Multiplexers(size);
    return { MULTIPLEXERS: count, SELECTS: selects, GATED_OUTPUTS: gatedOutputs };
  },

  logic(size, registers) {
    const multiplexers = new Multiplexers(size);
    const { count, selectBits, haveShutBits, gatedOutputs } = multiplexers;
    return {
      capture(outputs) {
        for (let output = 0; output < gatedOutputs; output++) {
          if (registers.setting(shutsOutput(output))) outputs[output] = 0;
        }
      },
      shift(slice) {
        if (!registers.setting(USE_MULTIPLEXERS)) return;
        for (let lane = 0; lane < count; lane++) {
          const way = registers.maskField(multiplexers.selectStart(multiplexers.selectOf(lane)), selectBits);
          const isShut = haveShutBits && registers.maskField(multiplexers.shutBit(lane), 1) === 1;
          slice[lane] = isShut ? 0 : (slice[multiplexers.chainAt(lane, way)] ?? 0);
        }
        slice.fill(0, count);
      },
    };
  },
};
