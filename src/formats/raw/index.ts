/**
 * Uncompressed: the baseline.
 *
 *   word 0   port words in a vector
 *   word 1   vectors
 *   then     the port words
 */

import { chosenFill, FILL_PARAM, fillCubes } from '../../coding/fill.js';
import type { Format } from '../../coding/format.js';
import { layOut, toPortCubes } from '../../soc/layout.js';

export const raw: Format = {
  name: 'raw',
  summary: 'uncompressed port words: the baseline, and the fastest',
  params: { fill: FILL_PARAM },
  variants: [{ fill: 'min-transition' }],

  async encode({ cubes, geometry, params }) {
    const layout = layOut(geometry);
    const fill = chosenFill(params);
    const words = toPortCubes(layout, fillCubes(cubes, fill)).value;
    const payload = new Uint32Array(2 + words.length);
    payload.set([layout.words, cubes.vectors]);
    payload.set(words, 2);
    return { payload, workBytes: 0, tableBytes: 0, params: { fill } };
  },

  decode(payload, port) {
    const words = payload.next();
    for (let vectors = payload.next(); vectors > 0; vectors--) {
      for (let word = 0; word < words; word++) port.write(payload.next());
      port.capture();
    }
  },
};
