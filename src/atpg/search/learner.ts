/** Learns from a conflict: the clause at its first unique implication point, as in GRASP and Chaff. */
import { grown } from './and-network.js';
import type { Propagator } from './propagator.js';

export class Learner {
  private seen = new Int32Array(0);
  private stamp = 0;
  /** The true literals that cannot all hold. Place 0 is kept for the one of the latest level. */
  private literals = new Int32Array(0);
  private count = 0;
  /** How many variables of the latest level are still to be explained. */
  private open = 0;

  constructor(private readonly propagator: Propagator) {}

  /** Goes back to where the clause implies something new, and assigns that. The conflict must be above level 1. */
  learn(): void {
    const { propagator } = this;
    const { trail, values, levels, reasons } = propagator;
    if (this.seen.length < levels.length) {
      this.seen = grown(this.seen, levels.length);
      this.literals = new Int32Array(levels.length);
    }
    const { seen, literals } = this;
    const stamp = ++this.stamp;
    this.count = 1;
    this.open = 0;
    this.visit(propagator.conflictVariable);
    this.visitReason(propagator.conflictReason);
    let at = propagator.assigned;
    for (;;) {
      do at--;
      while (seen[trail[at]] !== stamp);
      if (--this.open === 0) break;
      this.visitReason(reasons[trail[at]]);
    }
    literals[0] = 2 * trail[at] + 1 - values[trail[at]];
    let level = 1;
    for (let other = 1; other < this.count; other++) level = Math.max(level, levels[literals[other] >> 1]);
    propagator.backTo(level);
    propagator.assume(literals[0] ^ 1, ~propagator.add(literals, this.count, 0));
  }

  private visitReason(reason: number): void {
    if (reason >= 0) {
      this.visit(reason);
      return;
    }
    const { starts, inputs } = this.propagator.network;
    this.visit(~reason);
    for (let pin = starts[~reason]; pin < starts[~reason + 1]; pin++) this.visit(inputs[pin] >> 1);
  }

  private visit(variable: number): void {
    const { levels, values, level } = this.propagator;
    if (this.seen[variable] === this.stamp || levels[variable] <= 1) return;
    this.seen[variable] = this.stamp;
    if (levels[variable] === level) this.open++;
    else this.literals[this.count++] = 2 * variable + 1 - values[variable];
  }
}
