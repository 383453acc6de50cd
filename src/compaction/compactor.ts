/** What every response compactor provides: a planner, an emulator unit, its Verilog and its firmware. */
import type { Capture, ResponseUnit } from '../../emulator/machine.js';
import type { Recording } from './recording.js';
import type { Responses, ScanOutShape } from './scan-out.js';
import type { Traffic } from './traffic.js';

export interface CompactionJob {
  traffic: Traffic;
  shape: ScanOutShape;
  /** A good chip's, for each capture of the traffic. */
  responses: Responses;
}

/** How one core's test tells a good chip from a bad one. */
export interface SignatureCheck {
  compactor: Compactor;
  /** The DATA writes that shift the last response out. */
  unloadWords: number;
  /** What the firmware compares with. */
  signature: number;
  /** What the compactor's routine reads from ROM. Empty for a compactor without one. */
  control: Uint32Array;
  unknownBits: number;
  /** The share of the known response bits of which a single error fails the test. */
  observability: number;
  recording: Recording;
}

/** Gives the responses to a capture: a table of them, and the row in it. */
export type CaptureResponder = (capture: Capture, index: number) => [Responses, number];

/**
 * `firmware/compactors/<routine>.c`. The test is cut into windows of DATA writes, and after each the decoder calls the
 * routine's `scanpack_end_window`. Every compactor shares the one build of each decoder that does so.
 */
export interface CompactorFirmware {
  routine: string;
  /** The RAM that lasts for the whole test. It starts with a `scanpack_compactor`. */
  stateBytes: number;
  /** For the map and the source. */
  purpose: string;
  /** The control words of a core whose responses are not checked. */
  idleControl: readonly number[];
}

export interface Compactor {
  name: string;
  /** Whether responses may hold X bits. */
  toleratesUnknowns: boolean;
  plan(job: CompactionJob): SignatureCheck;
  /** The compactor's hardware in the emulator, behind the chains of a core that answers as `respond` says. */
  unit(shape: ScanOutShape, respond: CaptureResponder): ResponseUnit;
  /** The files of `hardware/` that hold that hardware. */
  verilog: readonly string[];
  /** Absent: the firmware only compares SIGNATURE at the end, and decoders write to the port inline. */
  firmware?: CompactorFirmware;
}
