/** What a choice of scan-in direction would save for a payload that makes none. */

import { getBit, orField, wordsFor } from '../../base/bits.js';
import { percent } from '../../base/numbers.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import type { PortWriter } from '../../coding/format.js';
import type { Layout } from '../../soc/layout.js';

/** A port that sums the weighted transitions of the vectors that it is given. */
export class DirectionMeter implements PortWriter {
  forward = 0;
  backward = 0;
  /** With each vector shifted in from its better end. */
  eitherWay = 0;
  private readonly bits: Uint32Array;
  private writes = 0;

  constructor(
    private readonly geometry: ChainGeometry,
    private readonly layout: Layout,
  ) {
    this.bits = new Uint32Array(wordsFor(layout.bits));
  }

  /** The layout already gives the width. */
  setWidth(): void {}

  write(word: number): void {
    orField(this.bits, this.layout.width * this.writes++, this.layout.width, word);
  }

  capture(): void {
    const { positions } = this.layout;
    let [forward, backward, first] = [0, 0, 0];
    for (const length of this.geometry.chainLengths) {
      for (let cell = 1, before = getBit(this.bits, positions[first]); cell < length; cell++) {
        if (getBit(this.bits, positions[first + cell]) === before) continue;
        before ^= 1;
        forward += length - cell;
        backward += cell;
      }
      first += length;
    }
    this.forward += forward;
    this.backward += backward;
    this.eitherWay += Math.min(forward, backward);
    this.bits.fill(0);
    this.writes = 0;
  }

  notes(): string[] {
    const { forward, backward, eitherWay } = this;
    if (eitherWay === forward)
      return ['shifting vectors in from the other end of the chains would save no shift power'];
    const saving = (power: number): string => percent(1 - power / forward);
    const reversed = backward < forward ? `save ${saving(backward)}` : 'save nothing';
    return [
      `hardware that shifted each vector in from its better end would save ${saving(eitherWay)} of the average shift power; ` +
        `reversing all chains would ${reversed} (this image does neither: see direction=best)`,
    ];
  }
}
