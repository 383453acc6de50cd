/**
 * Chooses the X-chains and their masks. A slice is masked where an X-chain has an X, unless a fault needs it: that X then
 * leaks, and is canceled. More X-chains hold more of the unknown bits, but faults need more of their slices.
 */
import { countOnes } from '../../base/bits.js';
import type { CompactionJob } from '../compactor.js';
import { runProgram, writeProgram } from '../filter/program.js';
import { ProgramLayout } from '../filter/program-layout.js';
import { planRuns } from '../filter/run-code.js';
import { AT_CAPTURE, type Place, type Slices } from '../filter/slices.js';
import { BITS_FOR_AN_UNKNOWN } from '../filter/then-cancel.js';
import { levelAt, WantedBits } from '../filter/wanted-bits.js';

/** The cost falls to one minimum and then rises, but for some noise. */
const FRUITLESS_TRIES = 2;
/** Among many chains, the number grows by this share from one try to the next. */
const GROWTH = 0.2;

/** In control bits. It keeps a small saving from masking most of the response, where other defects may show. */
const PRICE_OF_A_MASKED_BIT = 0.05;

interface Trial {
  program: Uint32Array;
  bits: number;
}

class MaskPlanner {
  /** For each fault, where it shows. */
  private readonly faults?: Place[][];

  constructor(
    private readonly job: CompactionJob,
    private readonly slices: Slices,
  ) {
    this.faults = job.faults?.map(({ wrong }) => wrong.map((position) => slices.placeOf(position)));
  }

  try(xChains: ReadonlySet<number>): Trial {
    const { slices, faults } = this;
    const isUsed = xChains.size > 0;
    const layout = new ProgramLayout(slices, (vector) => (isUsed && vector === 0 ? slices.chains : 0), isUsed);
    const isMaskable = ({ slice, lane }: Place): boolean => slice !== AT_CAPTURE && xChains.has(lane);
    const bitOf = ({ vector, slice }: Place): number => layout.maskBit(vector, slice);
    const wanted = new WantedBits(layout.bits);
    for (let chain = 0; isUsed && chain < slices.chains; chain++) {
      wanted.want(layout.settingBit(0, chain), Number(xChains.has(chain)));
    }
    const maskable = slices.unknowns.filter(isMaskable).map(bitOf);
    for (const bit of maskable) wanted.want(bit, 1, BITS_FOR_AN_UNKNOWN);
    if (faults) {
      const atRisk = faults.filter((places) => places.every(isMaskable));
      wanted.show(atRisk.map((places) => places.map((place) => [levelAt(bitOf(place), 0)])));
    } else {
      // Without a netlist, a fault may need any bit.
      for (const place of slices.known(this.job.responses)) if (isMaskable(place)) wanted.want(bitOf(place), 0);
    }
    const program = writeProgram(slices.map, layout.rounds, planRuns(wanted.levels));
    const left = slices.unknowns.length - maskable.filter((bit) => wanted.levels[bit] === 1).length;
    const masked = xChains.size * countOnes(Uint32Array.from(runProgram(program), ({ value }) => value));
    return { program, bits: 32 * program.length + BITS_FOR_AN_UNKNOWN * left + PRICE_OF_A_MASKED_BIT * masked };
  }
}

export function planMasks(job: CompactionJob, slices: Slices): Uint32Array {
  const planner = new MaskPlanner(job, slices);
  const ranked = slices.chainsByUnknowns();
  let best = planner.try(new Set());
  for (let count = 0, fruitless = 0; count < ranked.length && fruitless < FRUITLESS_TRIES; fruitless++) {
    count += Math.max(1, Math.floor(GROWTH * count));
    const trial = planner.try(new Set(ranked.slice(0, count)));
    if (trial.bits < best.bits) [best, fruitless] = [trial, -1];
  }
  return best.program;
}
