/** Gives a fault a test in some cube, a new one if need be, or finds out why it has none. */
import { FaultStatus } from '../../faults/fault-table.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { TRUE } from '../search/and-network.js';
import { TestSearch } from '../search/test-search.js';
import { type CubePool, NO_FAULT } from './cube-pool.js';
import type { Fitter } from './fitter.js';
import { freeModel, isFree } from './free-model.js';
import type { Ranking } from './hardness.js';
import { type Budget, Prover } from './prover.js';

/** A new cube is dear, so a fault gets a longer second try, in the cubes that are most like its test. */
const SECOND_EFFORT = 4;
const LEGALITY_CONFLICTS = 3000;

export class Placer {
  /** The places in `ScanModel.contentions` of those that no cube can rule out. */
  readonly unavoidable: number[] = [];
  /** What every cube makes true. */
  private readonly legality: number[] = [];
  private readonly prover: Prover;
  private freeProver: Prover | undefined;
  private readonly isFree: boolean;

  constructor(
    private readonly model: ScanModel,
    private readonly search: TestSearch,
    private readonly ranking: Ranking,
    private readonly budget: Budget,
  ) {
    this.prover = new Prover(search, budget);
    this.isFree = isFree(model);
    this.admit([...model.contentions.keys()]);
  }

  /** Gives the fault's new status: `undetected` if it needs a cube, and the pool is full. */
  async place(fault: number, pool: CubePool, fitter: Fitter): Promise<FaultStatus> {
    if (fitter.fit(fault, 1)) return FaultStatus.detected;
    const { search, prover, legality } = this;
    const witness = this.ranking.witnessOf(fault);
    let outcome = await prover.decide(fault, [], witness);
    let cube = outcome === 'found' ? fitter.cubeFor(search.bits) : undefined;
    let bits = [...search.bits];
    if (outcome === 'found' && !cube) {
      if (fitter.fit(fault, SECOND_EFFORT, bits)) return FaultStatus.detected;
      if (legality.length > 0) [outcome, bits] = [await prover.decide(fault, legality, witness), [...search.bits]];
    }
    if (outcome === 'given-up') return FaultStatus.aborted;
    if (outcome === 'impossible') return this.whyImpossible(fault);
    if (!cube && pool.isFull) return FaultStatus.undetected;
    const isNew = !cube;
    cube ??= pool.open();
    pool.place(fault, cube, bits);
    if (isNew && legality.length > 0) {
      search.satisfy(cube, legality, 0);
      pool.place(NO_FAULT, cube, search.bits);
    }
    return FaultStatus.detected;
  }

  private async whyImpossible(fault: number): Promise<FaultStatus> {
    if (this.isFree) return FaultStatus.untestable;
    // A transition fault has no test under any launch if its line stuck at the first value has none.
    const stuck = { ...this.search.faults, firstSlow: undefined };
    this.freeProver ??= new Prover(new TestSearch(freeModel(this.model.circuit), stuck), this.budget);
    return (await this.freeProver.decide(fault)) === 'impossible' ? FaultStatus.untestable : FaultStatus.constrained;
  }

  /** Takes as many of the contentions as can be ruled out together, halving the list to find those that cannot. */
  private admit(places: number[]): void {
    const { search, legality, model } = this;
    const goals = places.map((place) => search.rails[2 * model.contentions[place]]).filter((goal) => goal !== TRUE);
    if (goals.length === 0) return;
    if (search.satisfy(search.blank, [...legality, ...goals], LEGALITY_CONFLICTS) === 'found') {
      for (const goal of goals) legality.push(goal);
    } else if (places.length === 1) {
      this.unavoidable.push(places[0]);
    } else {
      this.admit(places.slice(0, places.length >> 1));
      this.admit(places.slice(places.length >> 1));
    }
  }
}
