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
