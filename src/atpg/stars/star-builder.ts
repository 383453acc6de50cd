/**
 * Makes one star, with as much worth for its cost as it can find.
 *
 * Several centres are designed, in shapes near that of the star before. Each leaves a few bits of its table free, and
 * every value of those gives another fill and other flips. Such trials are simulated, the poorer designs drop out, and
 * the luckiest trial is kept.
 */
import { indexBits } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { CatchOdds } from './catch-odds.js';
import { type Aim, Centre } from './centre.js';
import { CentreDesigner } from './centre-designer.js';
import type { CentreSolver, Star, StarCode } from './star-code.js';
import type { StarSimulator } from './star-simulator.js';
import type { TestSupply } from './test-supply.js';

export interface StarShape {
  words: number;
  vectors: number;
  rate: number;
}

export interface StarTerms {
  /** What a vector costs, in payload bits. */
  vectorPrice: number;
  /** Powers of two. */
  leastVectors: number;
  mostVectors: number;
  /** For each star. */
  trials: number;
  designs: number;
}

interface Design extends StarShape {
  solver: CentreSolver;
  /** By the logarithm of the star's vectors: summed over the trials. */
  yields: Float64Array;
  trials: number;
}

/** Tries at a star for one fault. Only a power limit can make one fail. */
const LAST_TRIES = 32;
const POWERS = 32;

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

export interface BuilderParts {
  code: StarCode;
  simulator: StarSimulator;
  supply: TestSupply;
  frozen: Uint8Array;
  random: Random;
  accepts(star: Star): boolean;
}

/** The trials for one star. Yield is worth over cost. */
interface Contest {
  aims: Aim[];
  rows: FaultRows;
  terms: StarTerms;
  best?: { star: Star; yield: number };
}

const meanYield = ({ yields, trials, vectors }: Design): number => yields[Math.log2(vectors)] / trials;

export class StarBuilder {
  /** The work of designing centres. */
  steps = 0;
  private readonly odds = new Map<string, CatchOdds>();

  constructor(private readonly parts: BuilderParts) {}

  /** It catches at least one aim. `undefined` if no such star is accepted. */
  async build(aims: Aim[], near: StarShape, terms: StarTerms): Promise<Star | undefined> {
    const contest: Contest = { aims, rows: Int32Array.from(aims, ({ fault }) => fault), terms };
    let designs = Array.from({ length: terms.designs }, (_, index) =>
      this.design(aims, this.vary(near, index, aims, terms), terms),
    ).filter((design) => design !== undefined);
    const rounds = indexBits(designs.length) + 1;
    for (let round = 0; round < rounds; round++) {
      for (const design of designs) {
        const trials = Math.min(terms.trials / rounds / designs.length, 2 ** design.solver.freeBits);
        const vectors = Math.min(terms.mostVectors, round === 0 ? 2 * design.vectors : design.vectors);
        for (let trial = 0; trial < trials; trial++) await this.tryOut(design, vectors, contest);
        const bestPower = design.yields.indexOf(Math.max(...design.yields));
        if (round === 0) design.vectors = Math.max(terms.leastVectors, 2 ** bestPower);
      }
      designs = designs.sort((a, b) => meanYield(b) - meanYield(a)).slice(0, Math.ceil(designs.length / 2));
    }
    return contest.best?.star ?? this.certainStar(aims[0], near.rate, terms.leastVectors);
  }

  /** Its centre is a test of the aim. */
  private certainStar({ fault, base }: Aim, rate: number, vectors: number): Star | undefined {
    const { code, supply, random, accepts } = this.parts;
    const bits = [...new Set([...base, ...supply.certain(fault)])];
    for (let tried = 0; tried < LAST_TRIES; tried++) {
      const star = { table: code.tableFor(bits, random), vectors, rate };
      if (accepts(star)) return star;
    }
    return undefined;
  }

  /** The first design keeps the shape. Every fourth has room for some aim's test, however long that is. */
  private vary({ words, vectors, rate }: StarShape, index: number, aims: Aim[], terms: StarTerms): StarShape {
    const { code, random } = this.parts;
    const step = Math.ceil(words / 3);
    const varied = Math.max(1, words + [0, step, -step][index % 3]);
    return {
      words: this.wordsFor(index % 4 === 3 ? aims[random.below(aims.length)].tests[0].length : 0, varied),
      vectors: clamp(vectors, terms.leastVectors, terms.mostVectors),
      rate: clamp(rate + (index === 0 ? 0 : random.below(3) - 1), 0, code.rates.length - 1),
    };
  }

  /** As far as the code allows. */
  private wordsFor(bits: number, least: number): number {
    const { code } = this.parts;
    let words = Math.min(least, code.maxTableWords);
    while (words < code.maxTableWords && code.freeBits(words) < bits) words++;
    return words;
  }

  private oddsFor({ rate, vectors }: StarShape): CatchOdds {
    const key = `${rate} ${vectors}`;
    const odds = this.odds.get(key) ?? new CatchOdds(this.parts.code.rates[rate], vectors - 1);
    this.odds.set(key, odds);
    return odds;
  }

  /** `undefined` if no table gives the base. */
  private design(aims: Aim[], shape: StarShape, { trials }: StarTerms): Design | undefined {
    const { code, supply, frozen, random } = this.parts;
    const { base } = aims[random.below(aims.length)];
    const centre = new Centre(aims, this.oddsFor(shape), frozen);
    for (const bit of base) centre.set(bit >> 1, bit & 1);
    supply.keepTo(base);
    const trialBits = Math.max(0, indexBits(trials) - 1);
    const capacity = code.freeBits(this.wordsFor(base.length + trialBits, shape.words)) - trialBits;
    const bits = new CentreDesigner(centre, supply, random).design(capacity);
    this.steps += centre.steps;
    const words = this.wordsFor(bits.length, 1);
    const solver = code.solver(words);
    if (!base.every((bit) => solver.require(bit))) return undefined;
    for (const bit of bits) solver.require(bit);
    return { ...shape, words, solver, yields: new Float64Array(POWERS), trials: 0 };
  }

  /** A star's first vectors do not depend on the later ones, so one simulation tells of every shorter star too. */
  private async tryOut(design: Design, vectors: number, contest: Contest): Promise<void> {
    const { simulator, random, accepts } = this.parts;
    const { aims, rows, terms } = contest;
    const { rate } = design;
    const table = design.solver.solve(random);
    const first = await simulator.firstDetections([{ table, vectors, rate }], rows);
    const gains = new Float64Array(POWERS);
    for (const [place, { weight }] of aims.entries())
      if (first[place] >= 0) gains[indexBits(first[place] + 1)] += weight;
    design.trials++;
    for (let power = 0, worth = 0; 2 ** power <= vectors; power++) {
      worth += gains[power];
      if (2 ** power < terms.leastVectors) continue;
      const star = { table, vectors: 2 ** power, rate };
      const found = worth / (32 * table.length + terms.vectorPrice * star.vectors);
      design.yields[power] += found;
      if (found > (contest.best?.yield ?? 0) && accepts(star)) contest.best = { star, yield: found };
    }
  }
}
