/** What `size` reports. These fields are its JSON. */

import type { Params } from '../coding/format.js';
import type { BuildResult } from '../pipeline/build-result.js';
import type { SocOptions } from '../soc/soc.js';

export interface SizeOption extends BuildResult {
  /** Options for `build` that, on top of those given to `size`, make this very image. */
  build: { format: string; params: Params; soc: SocOptions };
  /** Over all cores. */
  chains: number;
  /** No other option needs as little memory and as little time, and less of one. */
  pareto: boolean;
  recommended: boolean;
}

export interface SizeResult {
  ok: true;
  /** Those within the limits, by rising memory. */
  options: SizeOption[];
  /** Why the recommended one is. */
  reason: string;
  /** How many more were built, and broke a limit. */
  overLimits: number;
  notes: string[];
}

/** On-chip memory: ROM and RAM together. */
export const memoryBytes = ({ size }: BuildResult): number => size.romBytes + size.ramBytes;
