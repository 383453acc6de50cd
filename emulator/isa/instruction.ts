/** A decoded instruction, and the processor that it describes its effect to. */
import type { FaultCode } from '../machine.js';
import type { Operand, Value } from './value.js';

export type AccessSize = 1 | 2 | 4;

export interface Failure {
  code: FaultCode;
  describe(detail: number): string;
}

/** Registers are numbered by each architecture, and include its flags and special registers. */
export interface RegisterFile {
  get(register: number): Value;
  set(register: number, value: Operand): void;
}

/** What the machine counts: besides the obvious two, RISC-V's `mtime`, and the bits of its pending interrupts. */
export const COUNTS = ['cycles', 'instructions', 'time', 'pending'] as const;
export type Count = (typeof COUNTS)[number];

export interface Processor extends RegisterFile {
  /** Of the instruction, and of the one after it. */
  readonly address: number;
  readonly next: number;
  /** Zero-extended. */
  load(address: Value, size: AccessSize): Value;
  store(address: Value, size: AccessSize, value: Value): void;
  /** The cycle of an access that did not take place. */
  skipAccess(): void;
  /** Comes last. */
  jump(target: Operand): void;
  when(condition: Value, body: () => void): void;
  failIf(condition: Operand, failure: Failure, detail?: Value): void;
  counter(name: Count, half: 'low' | 'high'): Value;
}

const JUMP_KINDS = ['jump', 'call', 'indirectJump', 'loadJump', 'tableJump', 'trapReturn'] as const;

/** The rows of a timing table. A `branch` is conditional, and a `transfer` loads or stores. */
export type InstructionKind =
  | (typeof JUMP_KINDS)[number]
  | 'alu'
  | 'shift'
  | 'transfer'
  | 'branch'
  | 'multiply'
  | 'multiplyAccumulate'
  | 'multiplyLong'
  | 'multiplyLongAccumulate'
  | 'divide'
  | 'specialRegister'
  | 'controlWrite'
  | 'interruptMask'
  | 'barrier'
  | 'refetch'
  | 'sleep';

export function alwaysJumps(kind: InstructionKind): boolean {
  return (JUMP_KINDS as readonly InstructionKind[]).includes(kind);
}

/** Whether the stack pointer is moved by an offset, copied from a register, given an address, or its upper part. */
export const STACK_MOVES = ['adjust', 'copy', 'place', 'placeUpper'] as const;
export type StackMove = (typeof STACK_MOVES)[number];

/** What the exception logic must hear of. `masks` is any change to what may interrupt, and `call` is SVC or ECALL. */
export const SIGNALS = ['masks', 'call', 'trapReturn', 'wfi', 'wfe', 'sev', 'zeroDivisor'] as const;
export type Signal = (typeof SIGNALS)[number];

export interface Operation {
  text: string;
  kind: InstructionKind;
  execute(cpu: Processor): void;
  /** Why it is an `illegal-instruction`. */
  refusal?: string;
  /** Present if it writes the stack pointer. */
  stackMove?: StackMove;
  /** Its accesses must be aligned even on a core that allows others not to be. */
  aligned?: boolean;
  /** Its effect is one core's own, which another emulator cannot know. It does not access memory. */
  coreSpecific?: boolean;
  storesExclusively?: boolean;
  /** A call, after which execution is expected back at the next instruction. */
  links?: boolean;
  /** What its cycles may depend on. */
  timedBy?: { register: number } | { constant: number };
  /** Given when it has executed; `zeroDivisor` only if the register in `timedBy` was 0. */
  signal?: Signal;
  /** Unicorn stops after it. */
  halts?: boolean;
  /** The IT state that it sets up. */
  opensItBlock?: number;
}

export interface Instruction extends Operation {
  size: 2 | 4;
  /** The bit pattern of its table row, if it has one. */
  pattern?: string;
  /** In an IT block: whether it executes. */
  condition?(cpu: Processor): Value;
  /** For the next instruction; 0 outside an IT block, and always on RISC-V. */
  itState: number;
}

/** The halfword at an address, or `undefined` where there is no code to fetch. */
export type Fetch = (address: number) => number | undefined;

export type Decoder = (fetch: Fetch, address: number, itState: number) => Instruction | undefined;

export function refused(text: string, refusal: string): Operation {
  return { text, kind: 'alu', refusal, execute: () => {} };
}

export function noEffect(text: string, kind: InstructionKind = 'alu'): Operation {
  return { text, kind, execute: () => {} };
}

export const WAIT_FOR_INTERRUPT: Operation = { ...noEffect('wfi', 'sleep'), signal: 'wfi', halts: true };

export function breakpoint(text: string): Operation {
  return refused(text, 'the instruction is a breakpoint, and no debugger is attached');
}
