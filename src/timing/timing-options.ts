/** What makes a path too late for a capture at speed. The library's declarations include this file, so it imports nothing. */

export interface TimingOptions {
  /** The time from launch to capture, in ns. A capture is unknown while a longer path may be switching. */
  capturePeriod?: number;
  /** An SDF file with the delays. Default: the tables of the Liberty files. */
  sdf?: string;
  /** In ns, for every gate that is no library cell, such as those of a `.bench` netlist. */
  gateDelay?: number;
  /** SDC files. Their false and multi-cycle paths are late at any period. */
  sdc?: string[];
}

/** Out of any options that include them. */
export function timingOptionsOf({ capturePeriod, sdf, gateDelay, sdc }: TimingOptions): TimingOptions {
  return { capturePeriod, sdf, gateDelay, sdc };
}

/** When inserted hardware changes the core's inputs. */
export interface WrapperTiming {
  shiftDivider: number;
  /** The inputs that have one value in the shift and another at the launch, such as the scan enable. */
  levels: string[];
  /** The inputs that can change between launch and capture. */
  switching: string[];
  /** They do so when the launch pulse ends. */
  switchesAfterPulse: boolean;
}

/** A build's late paths, as its manifest keeps them. */
export interface StoredTiming {
  /** In ns. Absent where only named paths are late. */
  capturePeriod?: number;
  notes: string[];
  /** Of the circuit and `latePaths`, whose numbers mean nothing for any other. */
  digest: string;
  /** JSON, deflated, in base 64. */
  latePaths: string;
}
