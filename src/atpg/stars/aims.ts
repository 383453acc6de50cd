/** Which of the open faults the next star aims at, and what each is worth. */
import type { Random } from '../../base/random.js';
import type { FaultRows } from '../../faults/fault-table.js';
import type { Aim } from './centre.js';
import type { StarCode } from './star-code.js';
import type { StarSimulator } from './star-simulator.js';
import type { TestSupply } from './test-supply.js';

const SAMPLE_VECTORS = 256;
/** The samples together have this many times the vectors of the test. */
const SAMPLING = 2;
const ENOUGH_HITS = 8;
/** A centre's design takes time in proportion to its aims. */
const AIMS = { least: 200, most: 1500 };
const LEAST_RISK = 0.05;

interface Sampling {
  simulator: StarSimulator;
  code: StarCode;
  bases: readonly (readonly number[])[];
  random: Random;
}

/** By row: how often a vector detects the fault by luck, in a star that does not aim at it. */
export async function measureLuck(
  { simulator, code, bases, random }: Sampling,
  wanted: FaultRows,
  vectors: number,
): Promise<Float32Array> {
  const length = Math.min(SAMPLE_VECTORS, vectors);
  const hits = new Uint8Array(wanted[wanted.length - 1] + 1);
  const luck = new Float32Array(hits.length);
  let left = wanted;
  for (let sample = 1; sample <= (SAMPLING * vectors) / length && left.length > 0; sample++) {
    const table = code.tableFor(bases[random.below(bases.length)], random);
    const first = await simulator.firstDetections([{ table, vectors: length, rate: 1 }], left);
    for (const [place, row] of left.entries()) {
      hits[row] += Number(first[place] >= 0);
      luck[row] = -Math.log(1 - hits[row] / (sample + 1)) / length;
    }
    left = left.filter((row) => hits[row] < ENOUGH_HITS);
  }
  return luck;
}

export class Aims {
  private readonly byFault = new Map<number, Aim>();

  constructor(
    private readonly luck: Float32Array,
    private readonly supply: TestSupply,
    private readonly baseOf: (fault: number) => readonly number[],
  ) {}

  /**
   * The hardest first. A fault is worth the bits of its test, times the risk that the `laterVectors` will not catch it
   * by luck. That risk is taken against the hardest fault's, so that there is always something to aim at.
   */
  among(open: FaultRows, laterVectors: number): Aim[] {
    const { luck } = this;
    const hardest = open.toSorted((a, b) => luck[a] - luck[b] || a - b).subarray(0, AIMS.most);
    const risk = (fault: number): number => Math.exp(laterVectors * (luck[hardest[0]] - luck[fault]));
    const atRisk = hardest.filter((fault, rank) => rank < AIMS.least || risk(fault) > LEAST_RISK);
    return Array.from(atRisk, (fault) => {
      const aim = this.aimAt(fault);
      aim.weight = Math.max(LEAST_RISK, risk(fault)) * Math.max(1, aim.tests[0].length);
      return aim;
    });
  }

  private aimAt(fault: number): Aim {
    const known = this.byFault.get(fault);
    if (known) return known;
    const aim = { fault, weight: 0, tests: [], base: this.baseOf(fault) };
    this.supply.keepTo(aim.base);
    this.supply.start(aim);
    this.byFault.set(fault, aim);
    return aim;
  }
}
