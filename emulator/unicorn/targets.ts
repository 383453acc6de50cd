/** Unicorn's numbers for each architecture and its registers. */
import { type CpuName, isArm } from '../../src/chip/cpus.js';
import type { Model } from './library.js';

export interface UnicornModel {
  model: Model;
  pc: number;
  /** In the order of `Engine.registers`. */
  registers: number[];
  /** Arm's CPSR, where Unicorn shows the Thumb bit. */
  status?: number;
}

const range = (first: number, count: number): number[] => Array.from({ length: count }, (_, index) => first + index);

const Arm = { ARCHITECTURE: 1, THUMB: 1 << 4, CORTEX_M3: 8, APSR: 1, CPSR: 3, LR: 10, PC: 11, SP: 12, R0: 66 };
const Riscv = { ARCHITECTURE: 8, RV32: 1 << 2, X0: 1, PC: 190 };

/** Unicorn's smaller cores accept more than the real ones, so one model serves both and the decoder does the refusing. */
export function targetOf(cpu: CpuName): UnicornModel {
  return isArm(cpu)
    ? {
        model: { architecture: Arm.ARCHITECTURE, mode: Arm.THUMB, cpu: Arm.CORTEX_M3 },
        pc: Arm.PC,
        registers: [...range(Arm.R0, 13), Arm.SP, Arm.LR, Arm.APSR],
        status: Arm.CPSR,
      }
    : {
        model: { architecture: Riscv.ARCHITECTURE, mode: Riscv.RV32 },
        pc: Riscv.PC,
        registers: range(Riscv.X0, 32),
      };
}
