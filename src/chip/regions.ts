/** What a chip has besides its boot ROM, its main RAM and its scan ports. */

export const REGION_KINDS = ['ram', 'rom', 'registers'] as const;

export interface ChipRegion {
  name: string;
  kind: (typeof REGION_KINDS)[number];
  origin: number;
  size: number;
  /** Extra cycles for each access. Default: 0. */
  waitStates?: number;
  /** Of registers: bits that are ORed into what is read, by the offset of their word. */
  reads?: Record<number, number>;
}

export interface DescribedRegister {
  name: string;
  /** From the peripheral's origin, in bytes. */
  offset: number;
  bytes: number;
  reset: number;
}

/** A block of registers as a CMSIS-SVD file has it. Anything else at its addresses takes its place. */
export interface Peripheral {
  name: string;
  origin: number;
  size: number;
  registers: DescribedRegister[];
}

export interface TimerOptions {
  /** The addresses of RISC-V's machine timer, and of the bit that raises its software interrupt. */
  mtime?: number;
  mtimecmp?: number;
  msip?: number;
  /** CPU cycles in a tick of `mtime`, or of SysTick's reference clock. */
  divider?: number;
}

/** Where SiFive's core-local interruptor has them, which many chips follow. */
export const CLINT = { msip: 0x02000000, mtimecmp: 0x02004000, mtime: 0x0200bff8 } as const;

export interface ChipExtras {
  regions?: ChipRegion[];
  peripherals?: Peripheral[];
  timer?: TimerOptions;
  /** The bits that a Cortex-M3 keeps of each priority. Default: 8. */
  priorityBits?: number;
}

export function extrasOf({ regions, peripherals, timer, priorityBits }: ChipExtras): ChipExtras {
  return { regions, peripherals, timer, priorityBits };
}
