/** What the emulator is given and what it gives back. It knows nothing of formats or pattern files. */
import type { CpuName } from '../src/chip/cpus.js';
import type { AddressRange, ImageSymbol, Segment } from '../src/chip/memory.js';
import type { ChipExtras } from '../src/chip/regions.js';
import type { PortSettings } from '../src/chip/scan-port.js';
import type { Device, DeviceHost } from './bus/device.js';
import type { Site } from './site.js';

export interface Memory extends AddressRange {
  /** Extra cycles for each access. */
  waitStates: number;
}

/** The chains at a capture, one after another, each in shift order. The arrays are reused after the call. */
export interface Capture {
  cells: Uint32Array;
  /** 1 for each cell that holds a bit shifted in since the previous capture. */
  loaded: Uint32Array;
  /** The chains were loaded from their other ends. */
  isBackward?: boolean;
  /** The DATA write that a loaded cell came from; for any other cell, the CAPTURE write. Only during the call. */
  writerOf(cell: number): Site;
}

/** The core under test and its response compactor. It sees the port's traffic in order, without timing. */
export interface ResponseUnit {
  shift(word: number, width: number): void;
  capture(capture: Capture): void;
  /** SIGNATURE and the offsets past RESULT. `undefined` and `false` mean that there is no such register. */
  read(offset: number): number | undefined;
  write(offset: number, value: number): boolean;
}

export interface PortConfig extends PortSettings {
  /** What this throws ends the run and reaches the caller of `runMachine`. */
  onCapture(capture: Capture): void;
  responses?: ResponseUnit;
}

/** A tester that writes word i to ring slot i mod `ringWords`, and never waits. */
export interface TesterConfig {
  words: Uint32Array;
  ringAddress: number;
  ringWords: number;
  /**
   * The CPU cycle at which a word is in the ring and counted by FEED. Never falls as the index rises. It is asked again
   * after each `onRead`, so it may be Infinity until an earlier word has been read.
   */
  arrivalCycle(word: number): number;
  /** As on a chip, an overflow is left for the firmware to notice. Default: it ends the run at once. */
  overwritesSilently?: boolean;
  /** Called for the first read of each word. */
  onRead?(word: number, cycle: number): void;
}

export interface PortAccess {
  cycle: number;
  pc: number;
  /** An index into the machine's ports. */
  port: number;
  offset: number;
  direction: 'read' | 'write';
  value: number;
  /** The cycle at which the port is idle again. */
  idleAt: number;
}

/** A call that takes the place of reset. What the function returns counts as written to RESULT. */
export interface EntryCall {
  address: number;
  stackPointer: number;
  argument: number;
  /** RISC-V's `gp`. */
  globalPointer?: number;
}

export interface Machine extends ChipExtras {
  cpu: CpuName;
  rom: Memory;
  ram: Memory;
  ports: PortConfig[];
  segments: Segment[];
  symbols: ImageSymbol[];
  /** RAM that holds variables, where the stack must not go. */
  data: AddressRange[];
  entry?: EntryCall;
  tester?: TesterConfig;
  /** Further devices, of the caller's own. Called for each run, since a device has state. */
  createDevices?(host: DeviceHost): Device[];
  cycleLimit: number;
  /** Called when the limit is reached. Gives the further cycles to allow; 0 ends the run with `timeout`. */
  extendCycleLimit?(): number;
  /** Default: true. The Unicorn engine never tracks. */
  trackUninitialised?: boolean;
  /** Called after each instruction with the cycles that it took. Slows the run. */
  onInstruction?(pc: number, cycle: number, cycles: number): void;
  onPortAccess?(access: PortAccess): void;
}

export type FaultCode =
  | 'stack-overflow'
  | 'bad-access'
  | 'unaligned-access'
  | 'illegal-instruction'
  | 'uninitialised-read'
  | 'timeout'
  | 'ring-overflow'
  | 'ring-underrun';

export interface RunFault {
  code: FaultCode;
  /** The cause alone: `site` says where. */
  message: string;
  site: Site;
}

/** A run ends with a write to RESULT, on any port, or with a fault. */
export interface MachineRun {
  result?: { value: number; site: Site };
  fault?: RunFault;
  instructions: number;
  /** Until the port has finished its last shift and capture. */
  cycles: number;
  peakStackBytes: number;
  ramTouchedBytes: number;
  /** What the run took for granted about the chip, as sentences for the user. */
  assumptions: string[];
}

export type EngineName = 'builtin' | 'unicorn';
