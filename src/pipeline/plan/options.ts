/** What callers of the library can ask for. Only the entry points and `plan.ts` read these; the stages get a plan. */

import type { ProgressOptions } from '../../base/progress.js';
import type { Effort, Params } from '../../coding/format.js';
import type { MemoryInitOptions } from '../../image/files/memory-init.js';
import type { ReadDesignOptions } from '../../netlist/design-options.js';
import type { ShiftPower } from '../../soc/shift-power.js';
import type { SocOptions } from '../../soc/soc.js';
import type { FaultOptions } from './fault-options.js';

export interface PackOptions extends ProgressOptions {
  soc?: SocOptions;
  /** Default: `auto`, the least ROM that meets the limits. */
  format?: string;
  /** With `auto`, only the formats that take all of these are tried. */
  params?: Params;
  keepOrder?: boolean;
  /** Cut the wrapper chain into chains no longer than the core's, and leave out its cells that drive nothing. */
  balanceWrapper?: boolean;
  effort?: Effort;
  /** In weighted transitions of a vector. */
  maxPower?: Partial<ShiftPower>;
  /** Folders, besides the including file's own, from which STIL may include files. */
  includeFolders?: string[];
}

/** What names a design, wherever a netlist is read. */
export interface DesignOptions extends ReadDesignOptions {
  /** The core's netlist: ISCAS `.bench`, or files of structural Verilog. Cores that a SoC file lists name their own. */
  netlist?: string | string[];
}

export interface NetlistOptions extends DesignOptions {
  /** A fault to plant in the emulated core: `NET/0`, `NET/1`, `NET/rise` or `NET/fall`. */
  inject?: string;
}

export interface ResponseOptions extends NetlistOptions, FaultOptions {
  /** Without a netlist: a STIL file of the vectors as applied, with the responses that a simulator gave. */
  responses?: string;
  /** Without either: the signature that a good chip gave for the same image. */
  signature?: number;
  includeFolders?: string[];
}

export interface BuildOptions extends PackOptions, ResponseOptions {
  /** Free the bits that no fault needs. Takes a netlist. */
  relax?: boolean;
  /** Apply this many pseudo-random vectors first, and store only what they leave. Takes a netlist. */
  random?: number;
  /** Make the smallest image that applies at most this many vectors, and loses no fault. Takes a netlist. */
  maxVectors?: number;
  /** The same, for a test that takes at most this long. */
  maxSeconds?: number;
  /** Add tests for the faults that the given patterns miss. Takes a netlist. */
  topUp?: boolean;
  /** How responses are checked. Default: `auto`, the least ROM among the compactors that the port has. */
  compactor?: string;
  /** Without patterns: a STIL file that states the chains, the shift and the constant pins. */
  protocol?: string;
  /** For `.vmem`, `.coe` and `.mif`. */
  memoryInit?: Partial<MemoryInitOptions>;
  /** Goes before each name that the source project defines, so that two tests link into one program. */
  prefix?: string;
  /** A file for a rule, in Make's syntax, that lists every file that the build read. */
  depfile?: string;
  /** Also write `selftest.coe`. */
  coe?: boolean;
  /** Also write `selftest.mif`. */
  mif?: boolean;
}
