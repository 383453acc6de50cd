import { bindGuarded } from '../../atpg/protocol/hazards.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { precautionsFor } from '../load/generate-patterns.js';
import type { LoadedCore } from '../load/load.js';
import type { NetlistSource } from '../load/responses.js';

/** The core's model with its hazards, which new vectors for it must avoid. */
export function guardedModelOf({ patterns, search }: LoadedCore, { model }: NetlistSource): ScanModel {
  return bindGuarded(model.circuit, patterns, search?.precautions ?? precautionsFor(model)).model;
}
