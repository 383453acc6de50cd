/** Arithmetic and logic with a second operand, and the flags that they set. */
import type { Operation, Processor } from '../instruction.js';
import { type Operand, Value } from '../value.js';
import { refuseExceptionReturn } from './branches.js';
import { Flag, type FlagValues, nameOf, namesOf, PC, read, SP, setFlags, write } from './registers.js';
import type { SecondOperand } from './shifter.js';

function sum(a: Value, b: Value, carry: Operand): FlagValues {
  const result = a.add(b, carry);
  return { result, carry: a.carryOfAdding(b, carry), overflow: a.xor(result).and(b.xor(result)).topBit() };
}

function difference(a: Value, b: Value): FlagValues {
  const result = a.subtract(b);
  const zero = a.xor(b);
  return { result, zero, carry: a.lessThan(b).xor(1), overflow: zero.and(a.xor(result)).topBit() };
}

/** Compilers spread the carry over a register by subtracting that register, set or not, from itself. */
function differenceWithBorrow(a: Value, b: Value, carry: Value): FlagValues {
  return a === b ? sum(Value.of(0), Value.of(-1), carry) : sum(a, b.not(), carry);
}

type Calculation = (a: Value, b: Value, cpu: Processor) => FlagValues;

const CALCULATIONS = {
  and: (a, b) => ({ result: a.and(b) }),
  bic: (a, b) => ({ result: a === b ? Value.of(0) : a.and(b.not()) }),
  orr: (a, b) => ({ result: a.or(b) }),
  orn: (a, b) => ({ result: a.or(b.not()) }),
  eor: (a, b) => ({ result: a.xor(b) }),
  add: (a, b) => sum(a, b, 0),
  adc: (a, b, cpu) => sum(a, b, cpu.get(Flag.C)),
  sub: (a, b) => difference(a, b),
  sbc: (a, b, cpu) => differenceWithBorrow(a, b, cpu.get(Flag.C)),
  rsb: (a, b) => difference(b, a),
} satisfies Record<string, Calculation>;

const COMPARISONS = {
  tst: CALCULATIONS.and,
  teq: CALCULATIONS.eor,
  cmn: CALCULATIONS.add,
  cmp: (a, b) => ({ ...difference(a, b), compared: [a, b] }),
} satisfies Record<string, Calculation>;

export type ArmCalculation = keyof typeof CALCULATIONS;
export type ComparisonName = keyof typeof COMPARISONS;

function writingTo(d: number, text: string, setsFlags: boolean, compute: (cpu: Processor) => FlagValues): Operation {
  return {
    text,
    kind: d === PC ? 'indirectJump' : 'alu',
    stackMove: d === SP ? 'copy' : undefined,
    execute(cpu) {
      const outcome = compute(cpu);
      if (setsFlags) setFlags(cpu, outcome);
      if (d !== PC) return write(cpu, d, outcome.result);
      refuseExceptionReturn(cpu, outcome.result);
      cpu.jump(outcome.result.and(~1));
    },
  };
}

export function calculate(
  name: ArmCalculation,
  setsFlags: boolean,
  d: number,
  n: number,
  operand: SecondOperand,
): Operation {
  const text = `${name}${setsFlags ? 's' : ''} ${namesOf(d, n)}, ${operand.text}`;
  const operation = writingTo(d, text, setsFlags, (cpu) => {
    const { value, carry } = operand.evaluate(cpu);
    return { carry, ...CALCULATIONS[name](read(cpu, n), value, cpu) };
  });
  return d === SP && n === SP ? { ...operation, stackMove: 'adjust' } : operation;
}

export function move(name: 'mov' | 'mvn', setsFlags: boolean, d: number, operand: SecondOperand): Operation {
  const shift = name === 'mov' ? operand.asShift : undefined;
  const text = `${shift?.name ?? name}${setsFlags ? 's' : ''} ${nameOf(d)}, ${shift?.operands ?? operand.text}`;
  return writingTo(d, text, setsFlags, (cpu) => {
    const { value, carry } = operand.evaluate(cpu);
    return { result: name === 'mov' ? value : value.not(), carry };
  });
}

export function compare(name: ComparisonName, n: number, operand: SecondOperand): Operation {
  return {
    text: `${name} ${nameOf(n)}, ${operand.text}`,
    kind: 'alu',
    execute(cpu) {
      const { value, carry } = operand.evaluate(cpu);
      setFlags(cpu, { carry, ...COMPARISONS[name](cpu.get(n), value) });
    },
  };
}

/** Written with two operands, as the narrow encodings are whose destination is also their first source. */
export function inPlace(operation: Operation): Operation {
  return { ...operation, text: operation.text.replace(/ (\w+), \1,/, ' $1,') };
}

export function addressOfLabel(d: number, offset: number): Operation {
  return writingTo(d, `adr ${nameOf(d)}, #${offset}`, false, (cpu) => ({
    result: Value.of(((cpu.address + 4) & ~3) + offset),
  }));
}
