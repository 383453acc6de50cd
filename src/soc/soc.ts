/** The SoC description: as users give it, and with every default filled in. */

import type { CpuName } from '../chip/cpus.js';
import type { ChipExtras } from '../chip/regions.js';
import { APB_WAIT_STATES, type PortSettings } from '../chip/scan-port.js';
import type { TimingOptions } from '../timing/timing-options.js';

export interface Region {
  origin: number;
  /** In bytes. Absent: as large as the image needs. */
  size?: number;
  waitStates: number;
}

export interface PortOptions extends Omit<PortSettings, 'chainLengths'> {
  /** A count of chains that share the cells evenly, or their lengths. Absent: the pattern file's chains, or one. */
  chains?: number | number[];
}

export const OVERFLOW_REMEDIES = ['fail', 'pause', 'slow', 'reorder'] as const;

export interface TesterSettings {
  mhz: number;
  channels: number;
  /** In words. Absent: the least that works. */
  ring?: number;
  onOverflow: (typeof OVERFLOW_REMEDIES)[number];
  /** The ring must also hold with the chip this many percent slower than the timing model says. */
  margin: number;
}

export interface SocCore extends TimingOptions {
  name: string;
  /** The path of its pattern file. Absent: the patterns are generated from the netlist. */
  patterns?: string;
  /** The paths of its netlist and cell libraries, for a signature. */
  netlist?: string | string[];
  liberty?: string[];
  cells?: string[];
  top?: string;
  blackBoxes?: string[];
  /** Inputs that stay at one level. */
  hold?: Record<string, 0 | 1>;
  /** The path of a STIL protocol, for generated patterns. */
  protocol?: string;
  /** The path of `wrapper.json`, for hardware that `insert` wrote. */
  wrapper?: string;
  /** Where it differs from the SoC's `port`. */
  port?: Partial<PortOptions>;
}

export interface Soc extends ChipExtras {
  cpu: CpuName;
  cpuMhz: number;
  rom: Region;
  ram: Region;
  port: PortOptions;
  /** With a tester, the payload is streamed into a ring in RAM. */
  tester?: TesterSettings;
  cores?: SocCore[];
}

/** The keys of a SoC file. Whatever is left out takes its default. */
export interface SocOptions extends ChipExtras {
  /** The path of a CMSIS-SVD file, which `readSoc` replaces by its `peripherals`. */
  svd?: string;
  cpu?: CpuName;
  cpuMhz?: number;
  rom?: Partial<Region>;
  ram?: Partial<Region>;
  port?: Partial<PortOptions>;
  tester?: Partial<TesterSettings>;
  cores?: SocCore[];
}

export const MAX_CHAINS = 1024;
export const MAX_CORES = 64;

export const DEFAULT_SOC: Soc = {
  cpu: 'cortex-m0plus',
  cpuMhz: 100,
  rom: { origin: 0x00000000, waitStates: 0 },
  ram: { origin: 0x20000000, waitStates: 0 },
  port: { address: 0x40000000, kind: 'slices', handshake: 'stall', shiftDivider: 1, waitStates: APB_WAIT_STATES },
};

export const DEFAULT_TESTER: Omit<TesterSettings, 'mhz'> = { channels: 1, onOverflow: 'fail', margin: 0 };
