/**
 * A filter is a compactor's own hardware. It stands between the core and the MISR, and gives the MISR as many bits as it
 * is given: each is 0, or the XOR of some that left the core since the last capture. Firmware steers it through the
 * registers SETTING and MASK. While both are 0 it changes nothing, so a port with a filter runs every plain image.
 */

/** What a filter is built for. */
export interface FilterSize {
  chains: number;
  outputs: number;
  /** The SoC file's `port.compactorParams`. */
  params: Readonly<Record<string, number>>;
}

export interface FilterRegisters {
  /** `width` bits of SETTING, from bit `start` on. */
  setting(start: number, width?: number): number;
  /** The bit of MASK for the present shift clock. */
  readonly masked: boolean;
  /** For a filter with a `maskStep`: some of the present shift clock's bits. */
  maskField(start: number, width: number): number;
}

/** XORs two values. They stand for bits, and 0 stands for a bit that is always 0. */
export type Merge = (a: number, b: number) => number;

/** Both functions change their argument into what the MISR gets. */
export interface FilterLogic {
  capture(outputs: Int32Array): void;
  shift(slice: Int32Array): void;
}

export interface FilterDesign {
  /** Its module in `hardware/`. All have the same pins. */
  module: string;
  /** The least and the greatest value of each parameter that the SoC file may give. */
  ranges?: Readonly<Record<string, readonly [number, number]>>;
  /** The parameters for inserted hardware, of whose outputs only the first `unknownOutputs` can be unknown. */
  paramsFor?(unknownOutputs: number): Record<string, number>;
  /** The module's parameters, besides CHAINS and OUTPUTS. */
  verilogParameters?(size: FilterSize): Record<string, number>;
  settingBits(size: FilterSize): number;
  /** The bits of MASK that each shift clock takes, which is the width of the module's `masked`. Absent: 1. */
  maskStep?(size: FilterSize): number;
  logic(size: FilterSize, registers: FilterRegisters, merge: Merge): FilterLogic;
}

/** The filter of one port. */
export interface Filter {
  design: FilterDesign;
  params: FilterSize['params'];
}

/** A write to SETTING or MASK. */
export interface FilterWrite {
  /** The DATA writes before it, from the start of the test. */
  after: number;
  /** The captures before it. */
  captures: number;
  offset: number;
  value: number;
}
