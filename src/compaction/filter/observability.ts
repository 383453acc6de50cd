import { getBit } from '../../base/bits.js';
import type { VerdictView } from '../../faults/verdict-view.js';
import { careRow, countCareBits } from '../../patterns/cube-set.js';
import { NoCheckError } from '../compactor.js';
import type { Responses } from '../scan-out.js';

/** The share of the known response bits that a view sees. Its points are the places in the chains, and the outputs. */
export function observabilityOf(view: VerdictView, { unload, outputs }: Responses): number {
  const [windows, syndromes] = [0, 1].map(() => new Int32Array(unload.cells + outputs.cells));
  let seen = 0;
  for (let vector = 0; vector < unload.vectors; vector++) {
    view.describe(vector, windows, syndromes);
    const [cells, pins] = [careRow(unload, vector), careRow(outputs, vector)];
    for (let point = 0; point < syndromes.length; point++) {
      if (syndromes[point] !== 0)
        seen += point < unload.cells ? getBit(cells, point) : getBit(pins, point - unload.cells);
    }
  }
  if (seen === 0) throw new NoCheckError();
  return seen / (countCareBits(unload) + countCareBits(outputs));
}
