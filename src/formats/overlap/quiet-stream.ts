/**
 * A scan line with a limit on its switching. Every X holds the value that its chain had, so a chain toggles only at a
 * care bit. An overlap adds care bits to the new vector and to earlier ones, and is turned down if any of them would
 * then toggle more than it may.
 */
import { getBit, setBit } from '../../base/bits.js';
import { ShiftStream } from '../../coding/shifting/shift-stream.js';
import type { CubeSet } from '../../patterns/cube-set.js';

/** Each overlap that is turned down lengthens the step to the next by this, which bounds the trials. */
const STEP_GROWTH = 1.4;

/** The line's bits, after the bit that each chain had before them. */
interface Window {
  care: Uint8Array;
  value: Uint8Array;
  /** By bit of the line: the toggles before it. */
  toggles: Int32Array;
}

/** A vector that the line has held. */
interface Earlier {
  /** The bits that have been shifted in since. */
  age: number;
  /** The toggles that it may still gain. */
  slack: number;
}

export class QuietStream extends ShiftStream {
  private held: Window;
  private trial: Window;
  /** Those that still share bits with the line. */
  private earlier: Earlier[] = [];

  /** Bits that follow each other in a chain are `spacing` apart. A vector may toggle `allowed` times in this line. */
  constructor(
    bits: number,
    private readonly spacing: number,
    private readonly allowed: number,
  ) {
    super(bits);
    const size = bits + spacing;
    const window = (): Window => ({
      care: new Uint8Array(size),
      value: new Uint8Array(size),
      toggles: new Int32Array(bits + 1),
    });
    [this.held, this.trial] = [window(), window()];
  }

  override append(cubes: CubeSet, at: number): void {
    const { bits } = this;
    // A cube that is over the limit by itself may overlap where that adds nothing.
    const allowed = Math.max(this.allowed, this.merge(cubes, at, bits));
    let shift = this.leastShift(cubes, at);
    for (let step = 1; this.merge(cubes, at, shift) > allowed || this.overloadsEarlier(shift); step *= STEP_GROWTH) {
      shift = this.leastShift(cubes, at, bits, shift + Math.floor(step));
    }
    const slack = allowed - this.togglesIn(this.trial, this.spacing, bits);
    const aged = this.earlier.map((vector) => ({
      age: vector.age + shift,
      slack: vector.slack - this.added(vector, shift),
    }));
    const twin = shift === 0 ? aged.pop() : undefined;
    this.earlier = [...aged.filter(({ age }) => age < bits), { age: 0, slack: Math.min(slack, twin?.slack ?? slack) }];
    [this.held, this.trial] = [this.trial, this.held];
    super.append(cubes, at, shift);
  }

  override filled(): Uint32Array {
    const { cells, care, value } = this.asCube();
    const filled = value.slice();
    for (let bit = this.spacing; bit < cells; bit++) {
      if (!getBit(care, bit) && getBit(filled, bit - this.spacing)) setBit(filled, bit);
    }
    return filled;
  }

  /** Lays the cube over the line as `trial`, and gives the toggles between its bits. */
  private merge(cubes: CubeSet, at: number, shift: number): number {
    const { bits, spacing, held } = this;
    const { care, value, toggles } = this.trial;
    care.fill(0).set(held.care.subarray(shift));
    value.set(held.value.subarray(shift));
    for (let bit = 0, to = spacing; bit < bits; bit++, to++) {
      const word = at + (bit >>> 5);
      if ((cubes.care[word] >>> bit) & 1) {
        care[to] = 1;
        value[to] = (cubes.value[word] >>> bit) & 1;
      } else if (care[to] === 0) value[to] = value[bit];
      toggles[bit + 1] = toggles[bit] + (value[to] ^ value[bit]);
    }
    return this.togglesIn(this.trial, spacing, bits);
  }

  private togglesIn({ toggles }: Window, from: number, to: number): number {
    return from < to ? toggles[to] - toggles[from] : 0;
  }

  /** The toggles that the trial adds to an earlier vector. */
  private added({ age }: Earlier, shift: number): number {
    const [from, to] = [Math.max(0, this.spacing - age - shift), this.bits - age - shift];
    return this.togglesIn(this.trial, from, to) - this.togglesIn(this.held, from + shift, to + shift);
  }

  private overloadsEarlier(shift: number): boolean {
    return this.earlier.some((vector) => this.added(vector, shift) > vector.slack);
  }
}
