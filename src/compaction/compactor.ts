/** What every response compactor provides: a planner, what its verdict sees, an emulator unit, Verilog and firmware. */
import type { Capture, ResponseUnit } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import type { SelectLayout } from '../faults/select-layout.js';
import type { VerdictView } from '../faults/verdict-view.js';
import type { FilterDesign, FilterWrite } from './filter/filter.js';
import type { LoggedRun } from './port-log.js';
import type { Recording } from './recording.js';
import type { Responses, ScanOutShape } from './scan-out.js';
import type { Traffic } from './traffic.js';
import type { UnloadMap } from './unload-map.js';

/** The bits that a fault inverts and those that it makes unknown, as rising positions in what leaves the core. */
export interface StreamErrors {
  wrong: number[];
  unknown: number[];
}

export interface CompactionJob {
  traffic: Traffic;
  shape: ScanOutShape;
  /** A good chip's, for each capture of the traffic. */
  responses: Responses;
  /** Faults that the plan without them hides. The planner shows those that it can, and hides no other for it. */
  mustShow?: readonly StreamErrors[];
  /** The netlist has its chains, so faults in the shift are graded too. */
  hasChains?: boolean;
  /** Vectors that were put in for the faults that an earlier plan hides. */
  topUp?: { firstVector: number; vectors: number; controlBefore: Uint32Array };
  /** What the firmware writes to the port's filter, where a compactor has planned that already. */
  filterWrites?: readonly FilterWrite[];
  /** With a netlist, for a compactor that `takesAllFaults`: each fault that the cells show, by its first errors. */
  faults?: readonly StreamErrors[];
  /** In place of `faults`, for a compactor with selects: the positions at which the faults are known to show. */
  observed?: readonly number[];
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
  /** How many unknown bits a filter leaves for the MISR. Absent: all. */
  unknownsLeft?: number;
  /** The share of the known response bits of which a single error fails the test. */
  observability: number;
  recording: Recording;
}

/** What a planner throws when it can check nothing. */
export class NoCheckError extends ScanpackError {
  constructor() {
    super('unsupported', 'so many response bits are unknown that a signature could check none of them');
  }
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
  /** What the state grows by with these control words. */
  moreStateBytes?(control: Uint32Array): number;
  /** For the map and the source. */
  purpose: string;
  /** The control words of a core whose responses are not checked. */
  idleControl: readonly number[];
}

export interface Compactor {
  name: string;
  /** Whether responses may hold X bits. */
  toleratesUnknowns: boolean;
  /** Whether its planner cancels known bits, and so must be told which of them the faults need. */
  takesAllFaults?: boolean;
  /** Only where selects pick the cells that are observed: those of the map's first vector. The test generator sets them. */
  selectLayout?(map: UnloadMap): SelectLayout;
  plan(job: CompactionJob): SignatureCheck;
  /** What the verdict sees with a plan's `control`. Faults are graded through this. */
  view(map: UnloadMap, control: Uint32Array): VerdictView;
  /**
   * The same for any image, from a run that read the signature and from the words of its ROM. `undefined` if the image
   * does not use this compactor.
   */
  recognize(run: LoggedRun, rom: readonly Uint32Array[]): VerdictView | undefined;
  /** For each read of SIGNATURE, the sets of its bits whose parities the firmware checks. Absent: it checks them all. */
  masksOf?(control: Uint32Array): number[][];
  /** The compactor's hardware in the emulator, behind the chains of a core that answers as `respond` says. */
  unit(shape: ScanOutShape, respond: CaptureResponder): ResponseUnit;
  /** Absent: it runs on the released port. */
  filter?: FilterDesign;
  /** The files of `hardware/` that hold that hardware. */
  verilog: readonly string[];
  /** Absent: the firmware only compares SIGNATURE at the end, and decoders write to the port inline. */
  firmware?: CompactorFirmware;
}

export function stateBytesOf({
  compactor: { firmware },
  control,
}: Pick<SignatureCheck, 'compactor' | 'control'>): number {
  return firmware ? firmware.stateBytes + (firmware.moreStateBytes?.(control) ?? 0) : 0;
}
