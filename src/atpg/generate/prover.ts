/** Decides a fault on its own, by ever dearer means: a short search, a known vector, a long search, and SAT. */
import { Random } from '../../base/random.js';
import type { Outcome } from '../search/justification.js';
import { loadSatSolver, type SatSolver } from '../search/sat.js';
import type { TestSearch } from '../search/test-search.js';

/** On b17, these settle 88% and then all of the faults that random vectors miss. */
const SHORT_SEARCH = { nodes: 200, conflicts: 30 };
const LONG_SEARCH = { nodes: Number.POSITIVE_INFINITY, conflicts: 3000 };

const SAT_CONFLICTS = 20_000;
/** What a call of the solver is charged: about its time, in steps of the search. */
const SAT_STEPS = { decided: 5e6, givenUp: 1e8 };

/** The steps that long searches and SAT may still take. */
export interface Budget {
  steps: number;
}

export class Prover {
  private readonly random = new Random(1);
  private solver: SatSolver | undefined;

  constructor(
    readonly search: TestSearch,
    private readonly budget: Budget,
  ) {}

  /** `also` are literals that the test must make true. `witness` gives the cells of a vector that detects the fault. */
  async decide(fault: number, also: readonly number[] = [], witness?: (cell: number) => number): Promise<Outcome> {
    const { search, budget, random } = this;
    search.focus(fault);
    let outcome = search.within(search.blank, { ...SHORT_SEARCH, also });
    if (outcome !== 'given-up') return outcome;
    if (witness && search.fromVector(witness, also) === 'found') return 'found';
    if (budget.steps <= 0) return 'given-up';

    const before = search.network.steps;
    outcome = search.within(search.blank, { ...LONG_SEARCH, also, random });
    budget.steps -= search.network.steps - before;
    if (outcome !== 'given-up' || budget.steps <= 0) return outcome;

    this.solver ??= await loadSatSolver();
    outcome = search.bySat(this.solver, SAT_CONFLICTS, also);
    budget.steps -= outcome === 'given-up' ? SAT_STEPS.givenUp : SAT_STEPS.decided;
    return outcome;
  }
}
