/** The registers and flags of ARMv6-M and ARMv7-M, and the conditions on them. */
import { WordExpression } from '../expression.js';
import type { Operation, Processor, RegisterFile } from '../instruction.js';
import { type Operand, Value } from '../value.js';

export const SP = 13;
export const LR = 14;
export const PC = 15;

/** N is the top bit of its register, and Z is set when its register is 0, so both just keep the last result. */
export const Flag = { N: 16, Z: 17, C: 18, V: 19, Q: 20 } as const;

/**
 * A comparison of partly unset words can settle "higher" or "greater" and still leave C and Z unset, so CMP
 * keeps those two answers in bits 0 and 1 of this register. Anything else that sets flags leaves both bits unset.
 */
export const ORDERING = 21;
const UNSETTLED = new Value(WordExpression.of(0), WordExpression.of(3));

/** These are 0 at reset, but for the stack pointer that is not in use. */
export const Special = {
  OTHER_SP: 22,
  PRIMASK: 23,
  BASEPRI: 24,
  FAULTMASK: 25,
  CONTROL: 26,
  MONITOR: 27,
  IPSR: 28,
} as const;

export function nameOf(register: number): string {
  return ['sp', 'lr', 'pc'][register - SP] ?? `r${register}`;
}

export function namesOf(...registers: number[]): string {
  return registers.map(nameOf).join(', ');
}

export function read(cpu: Processor, register: number): Value {
  return register === PC ? Value.of(cpu.address + 4) : cpu.get(register);
}

export function write(cpu: Processor, register: number, value: Value): void {
  cpu.set(register, register === SP ? value.and(~3) : value);
}

export function anySpOrPc(...registers: number[]): boolean {
  return registers.some((register) => register === SP || register === PC);
}

export function unpredictableIf(condition: boolean, operation: Operation): Operation {
  if (!condition) return operation;
  return { ...operation, refusal: 'the architecture leaves the result of this instruction unpredictable' };
}

export interface FlagValues {
  result: Value;
  /** A value that is 0 exactly when the result is, where that has fewer unset bits. */
  zero?: Value;
  carry?: Operand;
  overflow?: Operand;
  compared?: [Value, Value];
}

export function setFlags(cpu: RegisterFile, { result, zero, carry, overflow, compared }: FlagValues): void {
  cpu.set(Flag.N, result);
  cpu.set(Flag.Z, zero ?? result);
  if (carry !== undefined) cpu.set(Flag.C, carry);
  if (overflow !== undefined) cpu.set(Flag.V, overflow);
  const [higher, greater] = [false, true].map((signed) => compared?.[1].lessThan(compared[0], signed));
  cpu.set(ORDERING, higher && greater ? higher.or(greater.shift('shiftLeft', 1)) : UNSETTLED);
}

export const CONDITION_NAMES = 'eq ne hs lo mi pl vs vc hi ls ge lt gt le al'.split(' ');

const zero = (cpu: Processor): Value => cpu.get(Flag.Z).isZero();
const negative = (cpu: Processor): Value => cpu.get(Flag.N).topBit();
const atLeast = (cpu: Processor): Value => negative(cpu).xor(cpu.get(Flag.V)).xor(1);

function andNotZero(cpu: Processor, condition: Value, orderingBit: number): Value {
  const { bits, unset } = condition.and(zero(cpu).xor(1));
  return new Value(bits, unset.and(cpu.get(ORDERING).unset.shift('shiftRight', orderingBit)));
}

/** The even conditions; each odd one is the opposite of the one before. */
const CONDITIONS: ((cpu: Processor) => Value)[] = [
  zero,
  (cpu) => cpu.get(Flag.C),
  negative,
  (cpu) => cpu.get(Flag.V),
  (cpu) => andNotZero(cpu, cpu.get(Flag.C), 0),
  atLeast,
  (cpu) => andNotZero(cpu, atLeast(cpu), 1),
  () => Value.of(1),
];

export function conditionHolds(cpu: Processor, condition: number): Value {
  return CONDITIONS[condition >> 1](cpu).xor(condition & 1);
}
