/** What a verification is given, and what a pass gives back. */
import type { EngineName, Machine, ResponseUnit, TesterConfig } from '../../emulator/machine.js';
import type { PortSettings } from '../chip/scan-port.js';
import type { Architecture } from '../image/files/read-elf.js';
import type { Image } from '../image/image.js';
import type { CubeSet } from '../patterns/cube-set.js';
import type { Soc } from '../soc/soc.js';

/** One core under test: its port, and the cubes that must arrive there. */
export interface ScanTarget {
  /** For messages, when there are several. */
  name?: string;
  port: PortSettings;
  cubes: CubeSet;
  /** The cube that each capture must cover, or the cubes' own order, or any that gives each cube its own capture. */
  order: ArrayLike<number> | 'given' | 'any';
  /** Captures that come before the cubes, such as pseudo-random vectors. */
  leadingVectors?: number;
  /** Called for each run, since a unit has state. */
  responses?: () => ResponseUnit;
  /** Called once for each capture, leading and extra ones too. The array is reused. */
  onApplied?(cells: Uint32Array, isBackward?: boolean): void;
}

export type Observers = Pick<Machine, 'onInstruction' | 'onPortAccess'>;

export interface VerifyJob {
  image: Image & { architecture?: Architecture };
  soc: Soc;
  targets: ScanTarget[];
  /** Default: `builtin`. */
  engine?: EngineName | 'both';
  /** The function to start at, in place of reset. */
  entry?: string;
  tester?: TesterConfig;
  /** Default: the run goes on for as long as the expected captures keep coming. */
  cycleLimit?: number;
  /** Default: true. */
  trackUninitialised?: boolean;
  /** They see one run: with `both`, the built-in engine's. */
  observers?: Observers;
}

export interface Verdict {
  instructions: number;
  cycles: number;
  peakStackBytes: number;
  ramTouchedBytes: number;
  /** From the start of ROM to the last byte loaded. */
  romBytes: number;
  /** What the image reserves, with its stack; never less than it touched. */
  ramBytes: number;
  /** On all ports, with leading and extra ones. */
  captures: number;
  /** What the run took for granted about the chip. */
  assumptions: string[];
  /** By target: how many times the firmware ran its test. */
  tests: number[];
}
