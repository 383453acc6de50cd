/** What sets each of the four CPUs apart. */

import type { CpuName } from '../src/chip/cpus.js';
import { hex } from './faults.js';
import { thumbDecoder } from './isa/arm/decoder.js';
import { SP as ARM_SP, Special } from './isa/arm/registers.js';
import type { Decoder, Failure } from './isa/instruction.js';
import { Stored } from './isa/riscv/control-registers.js';
import { riscvDecoder } from './isa/riscv/decoder.js';
import { SP as RISCV_SP } from './isa/riscv/operations.js';
import { CORTEX_M0PLUS, CORTEX_M3, type CpuTiming, IBEX, PICORV32 } from './timing.js';

export interface CpuModel {
  decode: Decoder;
  timing: CpuTiming;
  stackPointer: number;
  /** All other registers start unset. */
  zeroAtReset: readonly number[];
  /** Of instructions, in bytes. */
  alignment: 2 | 4;
  /** Single loads and stores to memory may be unaligned. */
  allowsUnaligned: boolean;
}

const ARM = {
  stackPointer: ARM_SP,
  zeroAtReset: Object.values(Special).filter((register) => register !== Special.OTHER_SP),
  alignment: 2,
} as const;

const RISCV = { stackPointer: RISCV_SP, zeroAtReset: [0, ...Object.values(Stored)], allowsUnaligned: false };

export const CPU_MODELS: Record<CpuName, CpuModel> = {
  'cortex-m0plus': { ...ARM, decode: thumbDecoder(false), timing: CORTEX_M0PLUS, allowsUnaligned: false },
  'cortex-m3': { ...ARM, decode: thumbDecoder(true), timing: CORTEX_M3, allowsUnaligned: true },
  rv32i: { ...RISCV, decode: riscvDecoder(false), timing: PICORV32, alignment: 4 },
  rv32imc: { ...RISCV, decode: riscvDecoder(true), timing: IBEX, alignment: 2 },
};

export const MISALIGNED_TARGET: Failure = {
  code: 'unaligned-access',
  describe: (target) => `jump to ${hex(target)}, which is not a multiple of 4`,
};
