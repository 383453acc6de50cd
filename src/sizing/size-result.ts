/** What `size` reports. These fields are its JSON. */

import type { Params } from '../coding/format.js';
import type { BuildResult } from '../pipeline/build-result.js';
import type { SocOptions } from '../soc/soc.js';

export interface SizeOption extends BuildResult {
  /** Options for `build` that, on top of those given to `size`, make this very image. */
  build: { format: string; params: Params; soc: SocOptions; maxVectors?: number; maxSeconds?: number };
  /** Over all cores. */
  chains: number;
  /** No other option needs as little memory and as little time, and less of one. */
  pareto: boolean;
  recommended: boolean;
}

/** Summed over the cores. */
export interface CompactorFigures {
  romBytes: number;
  ramBytes: number;
  controlBits: number;
  /** All that are applied. */
  vectors: number;
  seconds: number;
  /** The lowest of any core. */
  observability: number;
  /** These two only with a netlist. */
  faultCoverage?: number;
  /** The collapsed faults that the scan cells show and the verdict may not. */
  hiddenFaults?: number;
}

export interface CompactorOption {
  name: string;
  /** The recommended option uses it. */
  chosen: boolean;
  /** The port has all the hardware that it needs. */
  inHardware: boolean;
  /** What it adds to the plain port, in two-input NAND gates. Absent if that takes Yosys, and there is none. */
  addedGates?: number;
  /** Absent if it could not be built, and `refusal` then says why. */
  figures?: CompactorFigures;
  refusal?: string;
}

export interface SizeResult {
  ok: true;
  /** Those within the limits, by rising memory. */
  options: SizeOption[];
  /** Why the recommended one is. */
  reason: string;
  /** How many more were built, and broke a limit. */
  overLimits: number;
  /** With a netlist: stars, by rising test time. They are among the `options` too where patterns may be relaxed. */
  stars?: SizeOption[];
  /** With unknown responses, unless a compactor was asked for. */
  compactors?: CompactorOption[];
  notes: string[];
}

/** On-chip memory: ROM and RAM together. */
export const memoryBytes = ({ size }: BuildResult): number => size.romBytes + size.ramBytes;
