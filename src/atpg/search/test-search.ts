/** Finds a test for one fault within a cube, or shows that there is none. */

import type { GradedModel } from '../../faults/fault-grader.js';
import { type FaultTable, faultAt } from '../../faults/fault-table.js';
import { type AndNetwork, FALSE, TRUE } from './and-network.js';
import { blankCube, type CubeValues } from './cube-values.js';
import { Justification, type Outcome, type Preferences } from './justification.js';
import { Miter } from './miter.js';
import { Propagator } from './propagator.js';
import { translate } from './rail-builder.js';
import { type SatSolver, supportOf } from './sat.js';

export interface Attempt extends Preferences {
  /** How many nodes of the fault's cone to look at. Observed nodes further away are left out. */
  nodes: number;
  conflicts: number;
  /** Literals that the test must make true as well. */
  also?: readonly number[];
}

/** Gives the literals of cells that meet the goals, for the search to pick the needed ones from. */
type Oracle = (goals: number[]) => number[] | Exclude<Outcome, 'found'>;

export class TestSearch {
  readonly network: AndNetwork;
  /** The cube without bits. */
  readonly blank: CubeValues;
  /** Rail v of the good circuit's node n is `rails[2n + v]`. */
  readonly rails: Int32Array;
  private readonly propagator: Propagator;
  private readonly miter: Miter;
  private readonly justification: Justification;

  constructor(
    model: GradedModel,
    readonly faults: FaultTable,
  ) {
    const { network, rails } = translate(model.graph, model.cells.length);
    this.rails = rails;
    this.propagator = new Propagator(network);
    this.network = network;
    this.blank = blankCube(network);
    this.miter = new Miter(model, rails, this.propagator);
    this.justification = new Justification(this.propagator);
  }

  /** After `found`: the test's bits, as 2 × cell + value. The next search overwrites them. */
  get bits(): readonly number[] {
    return this.justification.bits;
  }

  /** Turns to a row of the fault table. Gives literals that every test of it makes true. */
  focus(fault: number): readonly number[] {
    this.miter.focus(faultAt(this.faults, fault));
    return this.miter.conditions;
  }

  within(cube: CubeValues, attempt: Attempt, oracle?: Oracle): Outcome {
    const { propagator, miter } = this;
    const goals = [...(attempt.also ?? []), ...miter.conditions];
    propagator.begin(cube);
    let outcome: Outcome = 'impossible';
    if (this.require(goals)) {
      const detected = miter.build(attempt.nodes);
      goals.push(detected);
      if (detected !== FALSE && this.require([detected])) outcome = this.justify(goals, attempt, oracle);
      if (outcome === 'impossible' && miter.isPartial) outcome = 'given-up';
    }
    propagator.end();
    return outcome;
  }

  /** Without any fault: bits that make the literals true. */
  satisfy(cube: CubeValues, goals: readonly number[], conflicts: number): Outcome {
    this.propagator.begin(cube);
    const outcome = this.require(goals) ? this.justification.search(goals, conflicts, {}) : 'impossible';
    this.propagator.end();
    return outcome;
  }

  bySat(solve: SatSolver, conflicts: number, also: readonly number[]): Outcome {
    const attempt = { nodes: Number.POSITIVE_INFINITY, conflicts: 0, also };
    return this.within(this.blank, attempt, (goals) => solve(this.network, goals, conflicts));
  }

  /** Picks a test from a vector that detects the fault. */
  fromVector(levelOf: (cell: number) => number, also: readonly number[]): Outcome {
    const { network } = this;
    const attempt = { nodes: Number.POSITIVE_INFINITY, conflicts: 0, also };
    return this.within(this.blank, attempt, (goals) =>
      [...supportOf(network, goals)].flatMap((variable) =>
        variable > 0 && variable <= network.cells ? 2 * variable + 1 - levelOf(variable - 1) : TRUE,
      ),
    );
  }

  private require(literals: readonly number[]): boolean {
    const { propagator } = this;
    for (const literal of literals) {
      if (propagator.look(literal) !== 1 && !(propagator.assume(literal) && propagator.propagate())) return false;
    }
    return true;
  }

  private justify(goals: number[], attempt: Attempt, oracle?: Oracle): Outcome {
    if (oracle) {
      const cells = oracle(goals);
      if (typeof cells === 'string') return cells;
      this.propagator.nextLevel();
      if (!this.require(cells)) return 'given-up';
    }
    return this.justification.search(goals, attempt.conflicts, attempt);
  }
}
