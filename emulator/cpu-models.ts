/** What sets each CPU apart. */

import type { CpuName } from '../src/chip/cpus.js';
import { hex } from './faults.js';
import { thumbDecoder } from './isa/arm/decoder.js';
import { SP as ARM_SP, LR, Special } from './isa/arm/registers.js';
import type { Decoder, Failure } from './isa/instruction.js';
import { riscvDecoder } from './isa/riscv/decoder.js';
import { IBEX_SYSTEM, ibexAtReset } from './isa/riscv/ibex.js';
import { RA, SP as RISCV_SP } from './isa/riscv/operations.js';
import { PICORV32_SYSTEM } from './isa/riscv/picorv32.js';
import { Stored } from './isa/riscv/stored.js';
import { CORTEX_M0PLUS, CORTEX_M3, type CpuTiming, IBEX, PICORV32 } from './timing.js';

export interface CpuModel {
  decode: Decoder;
  timing: CpuTiming;
  stackPointer: number;
  /** Of the calling convention: the first argument, which is the result too, and the return address. */
  argument: number;
  link: number;
  /** All other registers start unset. */
  zeroAtReset: readonly number[];
  /** Of instructions, in bytes. */
  alignment: 2 | 4;
  /** Registers that start with another value. */
  setAtReset?(romOrigin: number): Map<number, number>;
  /** Present if single loads and stores to memory may be unaligned: the aligned accesses that make up such a one. */
  unalignedParts?(address: number, size: number): number;
}

const ARM = {
  stackPointer: ARM_SP,
  argument: 0,
  link: LR,
  zeroAtReset: Object.values(Special).filter((register) => register !== Special.OTHER_SP),
  alignment: 2,
} as const;

const RISCV = { stackPointer: RISCV_SP, argument: 10, link: RA, zeroAtReset: [0, ...Object.values(Stored)] };

export const CPU_MODELS: Record<CpuName, CpuModel> = {
  'cortex-m0plus': { ...ARM, decode: thumbDecoder(false), timing: CORTEX_M0PLUS },
  'cortex-m3': {
    ...ARM,
    decode: thumbDecoder(true),
    timing: CORTEX_M3,
    unalignedParts: (address, size) => (size === 4 && address % 2 === 1 ? 3 : 2),
  },
  rv32i: { ...RISCV, decode: riscvDecoder(false), timing: PICORV32, alignment: 4 },
  rv32imc: { ...RISCV, decode: riscvDecoder(true), timing: IBEX, alignment: 2 },
  picorv32: { ...RISCV, decode: riscvDecoder(false, PICORV32_SYSTEM, 'picorv32'), timing: PICORV32, alignment: 4 },
  ibex: {
    ...RISCV,
    decode: riscvDecoder(true, IBEX_SYSTEM, 'ibex'),
    timing: IBEX,
    alignment: 2,
    setAtReset: ibexAtReset,
    unalignedParts: (address, size) => ((address % 4) + size > 4 ? 2 : 1),
  },
};

export const MISALIGNED_TARGET: Failure = {
  code: 'unaligned-access',
  describe: (target) => `jump to ${hex(target)}, which is not a multiple of 4`,
};
