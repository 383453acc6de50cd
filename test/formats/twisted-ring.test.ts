import { describe, expect, it } from 'vitest';
import { ShiftStream } from '../../src/coding/shifting/shift-stream.js';
import { twistedRing } from '../../src/formats/twisted-ring/index.js';
import { cubesFromStrings } from '../../src/patterns/cube-set.js';
import { randomCubes } from '../support/cubes.js';
import { roundTrip } from '../support/encoding.js';

// The paper's text prints each 30-bit vector with an X missing. These are the six blocks that its tables work on.
const BLOCKS = ['0XXX010XXX', 'X01X0XXXXX', 'X11XXX0XXX', '10XXX0XXXX', 'XXXX00X101', '00XX1XXXXX'];
const example = cubesFromStrings([BLOCKS.slice(0, 3).join(''), BLOCKS.slice(3).join('')]);
const params = { ring: 10, fill: 'min-transition' };

describe('twisted-ring', () => {
  it("finds the matching lengths of the paper's forward fill (Table II)", () => {
    const blocks = cubesFromStrings(BLOCKS);
    const stream = new ShiftStream(10);
    for (let block = 0; block < 6; block++) stream.append(blocks, block);
    expect(stream.shifts.map((shift) => 10 - shift)).toEqual([0, 10, 9, 8, 10, 7]);
  });

  it("applies the blocks of the paper's backward fill (Table III)", async () => {
    const { applied } = await roundTrip(twistedRing, example, { params });
    expect(applied.join('').match(/.{10}/g)).toEqual([
      ...['0011010000', '0011010000', '0110100001'],
      ...['1010000101', '1010000101', '0000101111'],
    ]);
  });

  it("needs 20 bits for the six Zs among the paper's 22 symbols (Table IV)", async () => {
    // The counts 10, 0, 1, 2, 0 and 3 take 7, 1, 3, 3, 1 and 5 bits.
    const { notes } = await roundTrip(twistedRing, example, { params });
    expect(notes[0]).toMatch(/ends of 6 blocks takes 20 bits .* 22 symbols/);
  });

  it('finds a ring that is no worse than any fixed one', async () => {
    const cubes = randomCubes({ vectors: 30, cells: 120, density: 0.3 });
    const { payloadBits } = await roundTrip(twistedRing, cubes);
    for (const ring of [8, 15, 24, 32]) {
      expect(payloadBits).toBeLessThanOrEqual((await roundTrip(twistedRing, cubes, { params: { ring } })).payloadBits);
    }
  });
});
