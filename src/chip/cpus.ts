/** The processors that scanpack builds for and emulates. */

/** Each has its own machine code. */
export const BASE_CPUS = ['cortex-m0plus', 'cortex-m3', 'rv32i', 'rv32imc'] as const;
export type BaseCpu = (typeof BASE_CPUS)[number];

export const CPU_NAMES = [...BASE_CPUS, 'picorv32', 'ibex'] as const;
export type CpuName = (typeof CPU_NAMES)[number];

export function isArm(cpu: CpuName): boolean {
  return cpu.startsWith('cortex-');
}

/** The CPU whose machine code this one runs. */
export function baseCpuOf(cpu: CpuName): BaseCpu {
  if (cpu === 'picorv32') return 'rv32i';
  return cpu === 'ibex' ? 'rv32imc' : cpu;
}

/** Ibex's boot address is a multiple of 256. Its 32 trap vectors lie there, and it starts behind them. */
export const IBEX_VECTOR_BYTES = 0x80;
export const ibexBootAddress = (romOrigin: number): number => romOrigin - (romOrigin % 256);

/** What the CPU reads first: a Cortex-M's vector table, or the first instruction of a RISC-V. */
export function startAddress(cpu: CpuName, romOrigin: number): number {
  return cpu === 'ibex' ? ibexBootAddress(romOrigin) + IBEX_VECTOR_BYTES : romOrigin;
}
