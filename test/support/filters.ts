/** Cores for the compactors that have hardware of their own. */
import { join } from 'node:path';
import { COMPACTORS } from '../../src/compaction/registry.js';
import { withBlackBoxes } from './black-boxes.js';
import { randomBench } from './netlists.js';
import { scratchFolder } from './scratch.js';

export const FILTERED = COMPACTORS.filter(({ filter }) => filter).map(({ name }) => name);

/** Random logic in which a tenth of the cells capture most of the unknowns. */
export async function clusteredCore({ flipFlops, share = 0.05, seed = 3 }) {
  const bench = randomBench({ seed, inputs: 4, flipFlops, gates: flipFlops });
  const home = scratchFolder({ 'core.bench': bench.text });
  const { netlist } = await withBlackBoxes(join(home, 'core.bench'), home, { share });
  return { home, netlist, cells: 4 + flipFlops };
}
