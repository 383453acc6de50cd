/** Generated cubes rule out bus fights and races by their care bits. Relaxation and pseudo-random vectors may not. */
import { bindGuarded } from '../../atpg/protocol/hazards.js';
import { describeHazard } from '../../atpg/protocol/protocol-notes.js';
import { getBit } from '../../base/bits.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';
import { simulate } from '../../simulation/simulate.js';
import type { LoadedCore } from '../load/load.js';

/** The first hazard that the generated cubes avoid and `vectors` may not, as a phrase. */
export function findHazard({ search, responses, patterns }: LoadedCore, vectors: CubeSet): string | undefined {
  if (!search?.avoided.length || responses.source !== 'netlist') return undefined;
  const { model, hazards } = bindGuarded(responses.model.circuit, patterns, search.precautions);
  const { outputs } = simulate({ ...model, outputs: model.contentions }, vectors);
  const avoided = new Set(search.avoided.map(describeHazard));
  for (const [place, hazard] of hazards.map(describeHazard).entries()) {
    if (!avoided.has(hazard)) continue;
    for (let vector = 0; vector < vectors.vectors; vector++) {
      if (!getBit(careRow(outputs, vector), place) || getBit(valueRow(outputs, vector), place)) return hazard;
    }
  }
  return undefined;
}
