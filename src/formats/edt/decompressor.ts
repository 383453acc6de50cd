/** The structure of the decompressor: ring generator, injectors and phase shifter. */
import { synthesisePhaseShifter } from './phase-shifter.js';

/** The middle terms of primitive polynomials, spread out so that feedback mixes the whole ring. 32 is the paper's. */
export const POLYNOMIALS: Record<number, readonly number[]> = {
  32: [18, 14, 9],
  64: [50, 33, 19],
  128: [97, 56, 27],
  256: [177, 134, 71],
};

export const MAX_SLICE_WORDS = 8;
/** Bounds the equations of one system, and so keeps the time linear in the vector's length. */
export const MAX_SLICES = 128;

export interface Decompressor {
  /** D, a power of two. */
  stages: number;
  /** The stages that each feedback line loops over. Nested loops of length D - k give the terms x^k. */
  loops: readonly number[];
  /** From one channel's injectors to the next one's. Odd, so that no two meet. */
  injectorStep: number;
  /** Port words that the phase shifter gives in a clock: each bit is one of the paper's chains. */
  sliceWords: number;
  /** Names the phase shifter's taps. */
  tapSeed: number;
  /** Port words in a load, which starts from an empty ring. */
  loadWords: number;
}

export function designDecompressor(stages: number, sliceWords: number, loadWords = sliceWords): Decompressor {
  // The golden ratio spreads any number of channels evenly.
  const injectorStep = Math.floor(0.618 * (stages / 2)) | 1;
  const loops = POLYNOMIALS[stages].map((term) => stages - term);
  const tapSeed = synthesisePhaseShifter(stages, 32 * sliceWords);
  return { stages, loops, injectorStep, sliceWords, tapSeed, loadWords };
}

/** Clocks before the first slice: enough for the paper's 0.75 D initial variables. */
export function initialClocks({ stages }: Decompressor, channels: number): number {
  return Math.ceil((0.75 * stages) / channels);
}

export function variableCount(decompressor: Decompressor, channels: number, words: number): number {
  return channels * (initialClocks(decompressor, channels) + Math.ceil(words / decompressor.sliceWords));
}

/**
 * Each stage holds `stride` words. The decoder keeps a value there; the encoder keeps the variables whose sum the
 * value is. Nothing moves in a clock but `head`, the place of stage 0.
 */
export class RingGenerator {
  private readonly cells: Int32Array;
  private readonly mask: number;
  private head = 0;

  constructor(
    private readonly decompressor: Decompressor,
    private readonly stride: number,
  ) {
    this.cells = new Int32Array(decompressor.stages * stride);
    this.mask = decompressor.stages - 1;
  }

  clock(): void {
    this.head--;
    for (const loop of this.decompressor.loops) {
      const [to, from] = [this.placeOf(-(loop >> 1)), this.placeOf(loop - (loop >> 1))];
      for (let word = 0; word < this.stride; word++) this.cells[to + word] ^= this.cells[from + word];
    }
  }

  /** Flips bit `bit` of a channel's two stages, one in each half. Their distance differs from channel to channel. */
  inject(channel: number, bit: number): void {
    const stage = channel * this.decompressor.injectorStep;
    const half = this.mask >> 1;
    this.cells[this.placeOf(stage & half) + (bit >>> 5)] ^= 1 << bit;
    this.cells[this.placeOf(~((3 * stage) & half)) + (bit >>> 5)] ^= 1 << bit;
  }

  /** Overwrites `sum` with one output of the phase shifter. */
  output(taps: number, sum: Uint32Array): void {
    const { cells } = this;
    const first = this.placeOf(taps);
    const second = this.placeOf(taps >> 8);
    const third = this.placeOf(taps >> 16);
    for (let word = 0; word < this.stride; word++) {
      sum[word] = cells[first + word] ^ cells[second + word] ^ cells[third + word];
    }
  }

  private placeOf(stage: number): number {
    return ((this.head + stage) & this.mask) * this.stride;
  }
}
