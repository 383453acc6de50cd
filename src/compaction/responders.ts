/** What a core answers to its vectors, and those answers from a netlist. */
import type { CubeSet } from '../patterns/cube-set.js';
import type { ScanDesign } from '../patterns/pattern-set.js';
import type { ScanModel } from '../simulation/scan-model.js';
import { createSimulator } from '../simulation/simulate.js';
import type { StuckAt } from '../simulation/stuck-at.js';
import { restitch } from '../soc/stitching.js';
import type { Responses } from './scan-out.js';

/** Takes what the cells hold, and gives the responses cell for cell. */
export type Responder = (vectors: CubeSet) => Responses;

export function netlistResponder(model: ScanModel, design: ScanDesign, fault?: StuckAt): Responder {
  const simulate = createSimulator(model, fault);
  const inverting = design.chains?.flatMap(({ length, inverting }) => Array<boolean>(length).fill(inverting ?? false));
  const inverted = inverting?.flatMap((inverts, cell) => (inverts ? cell : [])) ?? [];
  return (vectors) => {
    const { captured, outputs } = simulate(vectors);
    return { unload: inverted.length > 0 ? restitch(captured, { inverted }) : captured, outputs };
  };
}
