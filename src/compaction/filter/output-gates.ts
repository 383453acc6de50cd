/** For a filter that lets no unknown bit through: the first outputs of the core each have a gate, and a bit of the setting. */
import { ScanpackError } from '../../base/errors.js';
import type { FilterSize } from './filter.js';
import type { Place } from './slices.js';

/** The firmware writes up to 2,047 words of a setting. */
export const MAX_GATED_OUTPUTS = 60_000;

export const gatedOutputsOf = ({ outputs, params }: FilterSize): number =>
  Math.min(outputs, params.gatedOutputs ?? outputs);

/** `unknown` is an output's. */
export function checkGated({ vector, lane }: Place, gatedOutputs: number): void {
  if (lane < gatedOutputs) return;
  const cause = `output ${lane} is unknown in vector ${vector}, and the port has gates for only its first ${gatedOutputs}`;
  throw new ScanpackError('unsupported', `${cause}\n  run insert on this netlist, or leave --compactor out`);
}
