/** One load in the making: equations join it while they still solve, and are rolled back when they do not. */
import type { CareBits } from '../../atpg/guided/guide.js';
import { popCount, setBit, wordsFor } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import { LinearSystem } from '../../gf2/linear-system.js';
import type { Decompressor } from './decompressor.js';
import { type Equations, equationsFor, rowOf } from './equations.js';

/** What can be set in a load, and how. */
export interface LoadDraft {
  readonly variables: number;
  readonly freeVariables: number;
  /** Takes bits as 2 × row + value. False, with nothing changed, if they do not all fit. */
  add(bits: CareBits, keep: boolean): boolean;
  /** The bits to store, and with them the value of each row. */
  solve(random: Random): { stored: Uint32Array; valueAt(row: number): number };
}

const randomBits = (bits: number, random: Random): Uint32Array =>
  Uint32Array.from({ length: wordsFor(bits) }, () => random.word());

class CompressedLoad implements LoadDraft {
  readonly variables: number;
  private readonly system: LinearSystem;
  private readonly equation: Uint32Array;

  constructor(private readonly equations: Equations) {
    this.variables = equations.variables;
    this.system = new LinearSystem(equations.variables);
    this.equation = new Uint32Array(equations.stride);
  }

  get freeVariables(): number {
    return this.variables - this.system.rank;
  }

  add(bits: CareBits, keep: boolean): boolean {
    const { system, equation } = this;
    const { rank } = system;
    const fits = bits.every((bit) => {
      equation.set(rowOf(this.equations, bit >> 1));
      if (bit & 1) setBit(equation, system.unknowns);
      return system.add(equation);
    });
    if (!fits || !keep) system.rollBack(rank);
    return fits;
  }

  solve(random: Random): ReturnType<LoadDraft['solve']> {
    const free = randomBits(this.variables + 1, random);
    free[free.length - 1] &= ~(~0 << this.variables);
    const stored = this.system.solve(free);
    const { rows, stride } = this.equations;
    const valueAt = (row: number): number => {
      let sum = 0;
      for (let word = 0; word < stride; word++) sum ^= rows[row * stride + word] & stored[word];
      return popCount(sum) & 1;
    };
    return { stored, valueAt };
  }
}

/** Every port bit is stored, so all bits fit. */
class BypassedLoad implements LoadDraft {
  private readonly bits = new Set<number>();

  constructor(
    readonly variables: number,
    /** The port bit of each row. */
    private readonly positions: ArrayLike<number>,
  ) {}

  get freeVariables(): number {
    return this.positions.length - this.bits.size;
  }

  add(bits: CareBits, keep: boolean): boolean {
    if (keep) for (const bit of bits) this.bits.add(bit);
    return true;
  }

  solve(random: Random): ReturnType<LoadDraft['solve']> {
    const { positions } = this;
    const stored = randomBits(this.variables, random);
    for (const bit of this.bits) {
      const at = positions[bit >> 1];
      stored[at >>> 5] = (stored[at >>> 5] & ~(1 << at)) | ((bit & 1) << at);
    }
    return { stored, valueAt: (row) => (stored[positions[row] >>> 5] >>> positions[row]) & 1 };
  }
}

/** One way to store a load: a number of channels, or a phase. */
export interface LoadMode {
  /** For whoever writes the payload. */
  id: number;
  open(): LoadDraft;
}

/** `positions` has the port bit of each row, in a load of so many words. */
export function compressedMode(
  id: number,
  decompressor: Decompressor,
  channels: number,
  words: number,
  positions: ArrayLike<number>,
): LoadMode {
  let equations: Equations | undefined;
  const open = (): LoadDraft => {
    equations ??= equationsFor(decompressor, channels, words, positions);
    return new CompressedLoad(equations);
  };
  return { id, open };
}

export const bypassMode = (id: number, words: number, positions: ArrayLike<number>): LoadMode => ({
  id,
  open: () => new BypassedLoad(32 * words, positions),
});
