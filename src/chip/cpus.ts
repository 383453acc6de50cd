/** The processors that scanpack builds for and emulates. */

export const CPU_NAMES = ['cortex-m0plus', 'cortex-m3', 'rv32i', 'rv32imc'] as const;
export type CpuName = (typeof CPU_NAMES)[number];

export function isArm(cpu: CpuName): boolean {
  return cpu.startsWith('cortex-');
}
