/** Pseudo-random vectors that go before the stored ones. `firmware/routines/random.c` has the payload and the generator. */

import { xorshift } from '../../base/random.js';
import type { Format } from '../../coding/format.js';
import { leastWords } from '../../soc/layout.js';
import type { Replayable } from '../encode/replay.js';
import type { ScanRoute } from '../load/follow-netlist.js';

const SEED_BITS = 10;
const WEYL_STEP = 0x9e3779b9;

const generator: Pick<Format, 'name' | 'decode'> = {
  name: 'random',
  decode(payload, port) {
    const shape = payload.next();
    let state = shape;
    let weyl = 0;
    for (let vectors = payload.next(); vectors > 0; vectors--) {
      for (let word = shape >>> SEED_BITS; word > 0; word--) {
        state = xorshift(state);
        weyl = (weyl + WEYL_STEP) | 0;
        port.write((state + weyl) | 0);
      }
      port.capture();
    }
  },
};

export function randomPass({ port: geometry, stitching }: ScanRoute, vectors: number, seed: number): Replayable {
  const shape = (leastWords(geometry, 32) << SEED_BITS) | (seed % 2 ** SEED_BITS);
  return { format: generator, payload: Uint32Array.of(shape, vectors), geometry, vectors, stitching };
}
