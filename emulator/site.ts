/** An instruction as it was executed. */
export interface Site {
  pc: number;
  cycle: number;
  /** Disassembled. */
  instruction: string;
  /** Such as `decode+0x26`. */
  symbol?: string;
}
