/**
 * Gives each select one value, so that as many faults as possible are seen. A fault that is not seen takes the select
 * where it gains most, and grows heavier while there is none. A *choice* is `select × ways + value`.
 */

/** On s5378 and s13207, further rounds see under one more fault in a thousand. */
const ROUNDS = 24;

export const OPEN = -1;

class Cover {
  /** By choice: the faults that it sees. */
  private readonly seers = new Map<number, number[]>();
  /** By fault: how many of its choices are taken. */
  private readonly sightings: Int32Array;
  private readonly weights: Int32Array;

  constructor(
    private readonly faults: readonly (readonly number[])[],
    readonly values: Int32Array,
    private readonly ways: number,
  ) {
    this.sightings = new Int32Array(faults.length);
    this.weights = new Int32Array(faults.length).fill(1);
    for (const [fault, choices] of faults.entries()) {
      for (const choice of choices) this.seers.get(choice)?.push(fault) ?? this.seers.set(choice, [fault]);
    }
  }

  get unseen(): number {
    return this.sightings.reduce((sum, sightings) => sum + Number(sightings === 0), 0);
  }

  improve(): void {
    for (const [fault, choices] of this.faults.entries()) {
      if (this.sightings[fault] > 0) continue;
      let [best, most] = [OPEN, 0];
      for (const choice of choices) {
        const gain = this.gainOf(choice);
        if (gain > most) [best, most] = [choice, gain];
      }
      if (best === OPEN) this.weights[fault]++;
      else this.take(best);
    }
  }

  /** The choice that this one would replace. */
  private rivalOf(choice: number): number {
    const value = this.values[Math.floor(choice / this.ways)];
    return value === OPEN ? OPEN : choice - (choice % this.ways) + value;
  }

  private gainOf(choice: number): number {
    return this.weightOf(choice, 0) - this.weightOf(this.rivalOf(choice), 1);
  }

  private weightOf(choice: number, sightings: number): number {
    let weight = 0;
    for (const fault of this.seers.get(choice) ?? [])
      if (this.sightings[fault] === sightings) weight += this.weights[fault];
    return weight;
  }

  private take(choice: number): void {
    for (const fault of this.seers.get(this.rivalOf(choice)) ?? []) this.sightings[fault]--;
    for (const fault of this.seers.get(choice) ?? []) this.sightings[fault]++;
    this.values[Math.floor(choice / this.ways)] = choice % this.ways;
  }
}

/** `fixed` has a value, which stays, or `OPEN` for each select. Each fault lists the choices that see it. */
export function coverFaults(faults: readonly (readonly number[])[], fixed: Int32Array, ways: number): Int32Array {
  const fixedFor = (choice: number): number => fixed[Math.floor(choice / ways)];
  const waiting = faults
    .filter((choices) => !choices.some((choice) => fixedFor(choice) === choice % ways))
    .map((choices) => [...new Set(choices)].filter((choice) => fixedFor(choice) === OPEN))
    .filter(({ length }) => length > 0)
    .sort((a, b) => a.length - b.length);
  const cover = new Cover(waiting, fixed.slice(), ways);
  let [best, fewest] = [fixed, waiting.length];
  for (let round = 0; round < ROUNDS && fewest > 0; round++) {
    cover.improve();
    const { unseen } = cover;
    if (unseen < fewest) [best, fewest] = [cover.values.slice(), unseen];
  }
  return best;
}
