/**
 * Cycles for each kind of instruction, from memory without wait states. Every word, halfword or byte that an
 * instruction loads or stores takes one cycle more, so a `transfer` of 1 makes LDR 2 cycles and LDM 1 + N.
 */
import type { WordExpression } from './isa/expression.js';
import type { Instruction, InstructionKind } from './isa/instruction.js';

export interface CpuTiming {
  /** Kinds that are not listed take as long as `alu`. */
  cycles: Partial<Record<InstructionKind, number>> & { alu: number };
  /** What a `branch` takes more when its condition holds. */
  taken: number;
  /** Further cycles that depend on the second operand. */
  byOperand?: Partial<Record<InstructionKind, (operand: WordExpression) => WordExpression>>;
}

/** Cortex-M0+ Technical Reference Manual (Arm DDI 0484C), table 3.1, with the single-cycle multiplier. */
export const CORTEX_M0PLUS: CpuTiming = {
  cycles: {
    alu: 1,
    jump: 2,
    call: 3,
    indirectJump: 2,
    loadJump: 3,
    specialRegister: 3,
    barrier: 3,
    refetch: 3,
    sleep: 2,
  },
  taken: 1,
};

const REFILL = 3;

/**
 * Cortex-M3 Technical Reference Manual (Arm DDI 0337I and 100165), table 3-1 and "Load/store timings". Every range is
 * taken at its worst, the pipeline refill included, and neighbouring loads and stores do not overlap.
 */
export const CORTEX_M3: CpuTiming = {
  cycles: {
    alu: 1,
    jump: 1 + REFILL,
    call: 1 + REFILL,
    indirectJump: 1 + REFILL,
    loadJump: 1 + REFILL,
    tableJump: 2 + REFILL,
    multiplyAccumulate: 2,
    multiplyLong: 5,
    multiplyLongAccumulate: 7,
    divide: 12,
    specialRegister: 2,
    interruptMask: 2,
    refetch: 1 + REFILL,
  },
  taken: REFILL,
};

/**
 * PicoRV32's README, "Cycles per Instruction Performance", with the default parameters: a dual-port register file, and
 * a shifter that moves four places a cycle and then one, which makes the README's 4 to 14 cycles.
 */
export const PICORV32: CpuTiming = {
  cycles: { alu: 3, shift: 4, transfer: 4, jump: 3, indirectJump: 6 },
  taken: 2,
  byOperand: { shift: (amount) => amount.and(31).shift('shiftRight', 2).add(amount.and(3)) },
};

/** Ibex Reference Guide, "Pipeline Details": two stages, the fast multi-cycle multiplier, no branch target ALU. */
export const IBEX: CpuTiming = {
  cycles: { alu: 1, jump: 2, indirectJump: 2, refetch: 2, multiply: 3, multiplyLong: 4, divide: 2 },
  taken: 2,
  byOperand: { divide: (divisor) => divisor.select(36, 0) },
};

/** An instruction in an IT block whose condition fails. */
export const SKIPPED_CYCLES = 1;

export function baseCycles({ cycles }: CpuTiming, { kind }: Instruction): number {
  return cycles[kind] ?? cycles.alu;
}

/** Code is fetched a word at a time: an instruction waits for the word that starts within it, if one does. */
export function fetchCycles(address: number, { size }: Instruction, waitStates: number): number {
  return size === 4 || address % 4 === 0 ? waitStates : 0;
}

/** A change of flow throws a fetch away. */
export function jumpCycles({ taken }: CpuTiming, { kind }: Instruction, waitStates: number): number {
  return waitStates + (kind === 'branch' ? taken : 0);
}
