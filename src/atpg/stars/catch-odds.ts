/** How likely some vector of a star is to hold all bits of a test. */

export const MAX_OPEN = 16;
export const MAX_WRONG = 4;
const MAX_LENGTH = 255;

export class CatchOdds {
  private readonly tables: Float32Array[] = [];

  constructor(
    private readonly flipProbabilities: readonly number[],
    private readonly children: number,
  ) {}

  /** At `MAX_OPEN` × wrong + open, for a test of which the centre has `wrong` bits wrong and leaves `open` to its fill. */
  forLength(bits: number): Float32Array {
    const length = Math.min(bits, MAX_LENGTH);
    this.tables[length] ??= this.tabulate(length);
    return this.tables[length];
  }

  /** The bits of one word share a flip probability. Tests lie between being all in one word and all in different ones. */
  private withFlips(length: number, flips: number): number {
    if (flips === 0) return 1;
    if (flips > length) return 0;
    const { flipProbabilities: all, children } = this;
    const mean = (value: (p: number) => number): number => all.reduce((sum, p) => sum + value(p), 0) / all.length;
    const match = (p: number): number => p ** flips * (1 - p) ** (length - flips);
    return 1 - Math.exp(-children * Math.sqrt(mean(match) * match(mean((p) => p))));
  }

  private tabulate(length: number): Float32Array {
    const table = new Float32Array(MAX_OPEN * MAX_WRONG);
    let odds = Array.from({ length: MAX_OPEN + MAX_WRONG }, (_, flips) => this.withFlips(length, flips));
    for (let open = 0; open < MAX_OPEN; open++) {
      for (let wrong = 0; wrong < MAX_WRONG; wrong++) table[MAX_OPEN * wrong + open] = odds[wrong];
      const fewer = odds;
      odds = fewer.slice(1).map((next, wrong) => (fewer[wrong] + next) / 2);
    }
    return table;
  }
}
