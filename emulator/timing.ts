/**
 * Cycles for each kind of instruction, from memory without wait states. Every word, halfword or byte that an
 * instruction loads or stores takes one cycle more, so a `transfer` of 1 makes LDR 2 cycles and LDM 1 + N.
 */
import type { WordExpression } from './isa/expression.js';
import type { Fetch, Instruction, InstructionKind } from './isa/instruction.js';

/** Besides the instruction that calls or returns, and the wait states of the frame, the vector and the first fetch. */
export interface ExceptionTiming {
  entry: number;
  exit: number;
  /** From one handler to the next, in place of an exit and an entry. */
  tailChain: number;
}

export interface CpuTiming {
  exception: ExceptionTiming;
  /** Kinds that are not listed take as long as `alu`. */
  cycles: Partial<Record<InstructionKind, number>> & { alu: number };
  /** What a `branch` takes more when its condition holds. */
  taken: number;
  /** From the release of reset to the first instruction. Arm's manuals give no figure. */
  reset?: number;
  /** A jump to an instruction that lies in two words must fetch both before it can go on. */
  straddleStalls?: boolean;
  /** Further cycles that depend on the second operand. */
  byOperand?: Partial<Record<InstructionKind, (operand: WordExpression) => WordExpression>>;
}

/**
 * Cortex-M0+ Technical Reference Manual (Arm DDI 0484C), table 3.1, with the single-cycle multiplier. It
 * gives the interrupt latency but neither the return nor tail-chaining, which move no more words and get the same.
 */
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
  exception: { entry: 15, exit: 15, tailChain: 15 },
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
  exception: { entry: 12, exit: 12, tailChain: 6 },
};

/**
 * PicoRV32's README, "Cycles per Instruction Performance", with the default parameters: a dual-port register file, and
 * a shifter that moves four places a cycle and then one, which makes the README's 4 to 14 cycles. Reset is as
 * measured on the RTL. A counter read does not overlap the next fetch, which costs it a cycle.
 */
export const PICORV32: CpuTiming = {
  cycles: {
    alu: 3,
    shift: 4,
    transfer: 4,
    jump: 3,
    indirectJump: 6,
    specialRegister: 4,
    controlWrite: 4,
    trapReturn: 6,
  },
  // PicoRV32 itself has no traps. For other cores of its kind, entry and MRET count as jumps through a register.
  exception: { entry: 6, exit: 0, tailChain: 0 },
  taken: 2,
  reset: 3,
  byOperand: { shift: (amount) => amount.and(31).shift('shiftRight', 2).add(amount.and(3)) },
};

/**
 * Ibex Reference Guide, "Pipeline Details": two stages, the fast multi-cycle multiplier, no branch target ALU. Reset and
 * the straddling fetch are as measured on the RTL. MRET and most CSR writes go through the controller's FLUSH state.
 */
export const IBEX: CpuTiming = {
  cycles: {
    alu: 1,
    jump: 2,
    indirectJump: 2,
    refetch: 2,
    multiply: 3,
    multiplyLong: 4,
    divide: 2,
    controlWrite: 3,
    trapReturn: 3,
  },
  taken: 2,
  reset: 3,
  // Entry empties the pipeline, as MRET does.
  exception: { entry: 3, exit: 0, tailChain: 0 },
  straddleStalls: true,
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

/** What the instruction at `address` takes more when a jump has led to it. Only RISC-V cores have such a stall. */
export function straddleCycles(timing: CpuTiming, fetch: Fetch, address: number, waitStates: number): number {
  const straddles = timing.straddleStalls && address % 4 === 2 && ((fetch(address) ?? 0) & 3) === 3;
  return straddles ? 1 + waitStates : 0;
}
