/**
 * The search: justifies literals back to the cells. A true gate needs all its inputs, and a false gate one, which is
 * decided if none is false yet. Only the cells that this reaches are in the test, so all others stay X.
 */
import type { Random } from '../../base/random.js';
import { bitOfLiteral, grown } from './and-network.js';
import { UNASSIGNED } from './cube-values.js';
import { Learner } from './learner.js';
import type { Propagator } from './propagator.js';

export type Outcome = 'found' | 'impossible' | 'given-up';

export interface Preferences {
  /** Varies the choices, so that a fault gets different tests. */
  random?: Random;
  /** The values of a cube that the test should contradict as little as it can. */
  near?: Uint8Array;
}

/** How much dearer a choice is that contradicts `Preferences.near`. */
const CONTRADICTION_FACTOR = 1000;

export class Justification {
  /** The latest test, as 2 × cell + value. It includes the bits that it needs of the cube. */
  readonly bits: number[] = [];
  private readonly learner: Learner;
  private needed = new Int32Array(0);
  private stamp = 0;
  /** Variables that are needed. */
  private readonly waiting: number[] = [];
  /** False gates that have yet to get an input. */
  private readonly frontier: number[] = [];
  /** The same among the temporary gates. They go first: a path is harder to find than its conditions are to meet. */
  private readonly faultyFrontier: number[] = [];
  /** Needed variables that the cube has settled. */
  private readonly settled: number[] = [];
  private preferences: Preferences = {};

  constructor(private readonly propagator: Propagator) {
    this.learner = new Learner(propagator);
  }

  /** The `goals` must be true, and propagated. */
  search(goals: readonly number[], conflictLimit: number, preferences: Preferences): Outcome {
    const { propagator, waiting, frontier, settled, bits } = this;
    this.preferences = preferences;
    for (let conflicts = 0; ; ) {
      if (this.needed.length < propagator.levels.length) this.needed = grown(this.needed, propagator.levels.length);
      this.stamp++;
      waiting.length = frontier.length = this.faultyFrontier.length = settled.length = bits.length = 0;
      for (const goal of goals) waiting.push(goal >> 1);
      if (this.descend(1)) break;
      do {
        if (propagator.level === 1) return 'impossible';
        if (conflicts++ === conflictLimit) return 'given-up';
        this.learner.learn();
      } while (!propagator.propagate());
    }
    this.stamp++;
    for (const variable of settled) waiting.push(variable);
    this.descend(0);
    return 'found';
  }

  /** Justifies what is waiting, but for variables below `leastLevel`. False at a conflict. */
  private descend(leastLevel: number): boolean {
    const { propagator, waiting, frontier, faultyFrontier, needed, stamp } = this;
    const { values, levels, network } = propagator;
    const { starts, inputs, cells, fixedSize } = network;
    for (;;) {
      while (waiting.length > 0) {
        const variable = waiting.pop() as number;
        if (needed[variable] === stamp || variable === 0) continue;
        needed[variable] = stamp;
        network.steps += 2;
        if (levels[variable] < leastLevel) this.settled.push(variable);
        else if (variable <= cells) this.bits.push(bitOfLiteral(2 * variable + 1 - values[variable]));
        else if (values[variable] === 0) (variable < fixedSize ? frontier : faultyFrontier).push(variable);
        else for (let pin = starts[variable]; pin < starts[variable + 1]; pin++) waiting.push(inputs[pin] >> 1);
      }
      const gate = faultyFrontier.pop() ?? frontier.pop();
      if (gate === undefined) return true;
      const input = this.falseInput(gate) ?? this.cheapestInput(gate);
      waiting.push(input >> 1);
      if (values[input >> 1] !== UNASSIGNED) continue;
      propagator.nextLevel();
      propagator.assume(input ^ 1);
      if (!propagator.propagate()) return false;
    }
  }

  /** Of the inputs that are false, one that is needed anyway, or that the cube settles, or else the cheapest. */
  private falseInput(gate: number): number | undefined {
    const { values, levels, network } = this.propagator;
    const { starts, inputs, costs } = network;
    let best: number | undefined;
    let least = Number.POSITIVE_INFINITY;
    for (let pin = starts[gate]; pin < starts[gate + 1]; pin++) {
      const literal = inputs[pin];
      if (values[literal >> 1] !== (literal & 1)) continue;
      if (this.needed[literal >> 1] === this.stamp) return literal;
      const cost = levels[literal >> 1] === 0 ? -1 / costs[literal ^ 1] : costs[literal ^ 1];
      if (cost < least) {
        best = literal;
        least = cost;
      }
    }
    return best;
  }

  private cheapestInput(gate: number): number {
    const { values, network } = this.propagator;
    const { starts, inputs, costs, fixedSize } = network;
    const { random, near } = this.preferences;
    let best = 0;
    let least = Number.POSITIVE_INFINITY;
    for (let pin = starts[gate]; pin < starts[gate + 1]; pin++) {
      const literal = inputs[pin];
      if (values[literal >> 1] !== UNASSIGNED) continue;
      let cost = costs[literal ^ 1];
      if (random) cost *= 1 + 2 * random.fraction();
      const there = near && literal >> 1 < fixedSize ? near[literal >> 1] ^ (literal & 1) : UNASSIGNED;
      if (there < UNASSIGNED) cost = there === 1 ? cost * CONTRADICTION_FACTOR : cost / CONTRADICTION_FACTOR;
      if (cost < least) {
        best = literal;
        least = cost;
      }
    }
    return best;
  }
}
