/** How an ELF file names its CPU, so that disassemblers and debuggers need no flags. */
import type { BaseCpu } from '../../chip/cpus.js';
import { EM_ARM, EM_RISCV } from './elf-layout.js';

export interface ElfTarget {
  machine: number;
  flags: number;
  attributesName: string;
  attributes: Uint8Array;
}

const EF_ARM_EABI_5_SOFT_FLOAT = 0x05000200;
const EF_RISCV_RVC = 1;

// Tags and values from the addenda to Arm's ABI, and from the RISC-V psABI.
const Tag = { File: 1, CPU_name: 5, CPU_arch: 6, CPU_arch_profile: 7, THUMB_ISA_use: 9, RISCV_arch: 5 } as const;
const ArmArchitecture = { v7: 10, v6S_M: 12 } as const;

/** Every number here is below 128, and so is its own ULEB128 encoding. */
function encodeAttributes(vendor: string, attributes: [tag: number, value: number | string][]): Uint8Array {
  const text = (value: string): number[] => [...Buffer.from(value), 0];
  const word = (value: number): number[] => [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);
  const body = attributes.flatMap(([tag, value]) => [tag, ...(typeof value === 'string' ? text(value) : [value])]);
  const subsection = [...text(vendor), Tag.File, ...word(5 + body.length), ...body];
  return Uint8Array.from([...Buffer.from('A'), ...word(4 + subsection.length), ...subsection]);
}

const arm = (name: string, architecture: number, thumbVersion: number): ElfTarget => ({
  machine: EM_ARM,
  flags: EF_ARM_EABI_5_SOFT_FLOAT,
  attributesName: '.ARM.attributes',
  attributes: encodeAttributes('aeabi', [
    [Tag.CPU_name, name],
    [Tag.CPU_arch, architecture],
    [Tag.CPU_arch_profile, 'M'.charCodeAt(0)],
    [Tag.THUMB_ISA_use, thumbVersion],
  ]),
});

const riscv = (isa: string, flags: number): ElfTarget => ({
  machine: EM_RISCV,
  flags,
  attributesName: '.riscv.attributes',
  attributes: encodeAttributes('riscv', [[Tag.RISCV_arch, isa]]),
});

export const ELF_TARGETS: Record<BaseCpu, ElfTarget> = {
  'cortex-m0plus': arm('cortex-m0plus', ArmArchitecture.v6S_M, 1),
  'cortex-m3': arm('cortex-m3', ArmArchitecture.v7, 2),
  rv32i: riscv('rv32i2p0', 0),
  rv32imc: riscv('rv32i2p0_m2p0_c2p0', EF_RISCV_RVC),
};
