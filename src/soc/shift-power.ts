/**
 * Shift power as weighted transitions (Sankaralingam, Oruganti and Touba, 2000): two neighbouring bits that differ
 * toggle every cell that they pass. In a chain of L cells, a difference between the j-th bit in and the next counts L - j.
 */
import { getField, popCount } from '../base/bits.js';

export interface ShiftPower {
  /** Weighted transitions of a vector, over all its chains. */
  average: number;
  peak: number;
}

function sumOfPositions(word: number): number {
  return (
    popCount(word & 0xaaaaaaaa) +
    2 * popCount(word & 0xcccccccc) +
    4 * popCount(word & 0xf0f0f0f0) +
    8 * popCount(word & 0xff00ff00) +
    16 * popCount(word & 0xffff0000)
  );
}

export class PowerMeter {
  private total = 0;
  private peak = 0;
  private vectors = 0;

  /** `cells` holds the chains one after another, each in the order of a forward shift. Gives the vector's own figure. */
  add(cells: Uint32Array, chainLengths: readonly number[], isBackward = false): number {
    let weighted = 0;
    let first = 0;
    for (const length of chainLengths) {
      for (let bit = 0; bit < length - 1; bit += 32) {
        const width = Math.min(32, length - 1 - bit);
        const differences = getField(cells, first + bit, width) ^ getField(cells, first + bit + 1, width);
        const count = popCount(differences);
        const forward = count * (length - 1 - bit) - sumOfPositions(differences);
        weighted += isBackward ? count * length - forward : forward;
      }
      first += length;
    }
    this.record(weighted);
    return weighted;
  }

  record(weighted: number): void {
    this.total += weighted;
    this.peak = Math.max(this.peak, weighted);
    this.vectors++;
  }

  read(): ShiftPower {
    return { average: Math.round(this.total / Math.max(1, this.vectors)), peak: this.peak };
  }
}
