/** What RV32I and the M extension do. Compressed instructions expand to the same operations. */
import { hex } from '../../faults.js';
import type { InstructionKind, Operation, Processor, StackMove } from '../instruction.js';
import { type Operand, Value } from '../value.js';

export const ZERO = 0;
export const RA = 1;
export const SP = 2;

export const REGISTER_NAMES =
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'.split(' ');

const namesOf = (...registers: number[]): string => registers.map((register) => REGISTER_NAMES[register]).join(', ');

export function read(cpu: Processor, register: number): Value {
  return register === ZERO ? Value.of(0) : cpu.get(register);
}

export function write(cpu: Processor, register: number, value: Operand): void {
  if (register !== ZERO) cpu.set(register, value);
}

function stackMoveOf(d: number, source: number): StackMove | undefined {
  if (d !== SP) return undefined;
  return source === SP ? 'adjust' : source === ZERO ? 'place' : 'copy';
}

const remainder = (a: Value, b: Value, signed: boolean): Value => a.subtract(a.divide(b, signed, 0).multiply(b));

const CALCULATIONS = {
  add: ['alu', (a, b) => a.add(b)],
  sub: ['alu', (a, b) => a.subtract(b)],
  slt: ['alu', (a, b) => a.lessThan(b, true)],
  sltu: ['alu', (a, b) => a.lessThan(b)],
  xor: ['alu', (a, b) => a.xor(b)],
  or: ['alu', (a, b) => a.or(b)],
  and: ['alu', (a, b) => a.and(b)],
  sll: ['shift', (a, b) => a.shift('shiftLeft', b)],
  srl: ['shift', (a, b) => a.shift('shiftRight', b)],
  sra: ['shift', (a, b) => a.shift('shiftRightSigned', b)],
  mul: ['multiply', (a, b) => a.multiply(b)],
  mulh: ['multiplyLong', (a, b) => a.multiplyHigh(b, { left: true, right: true })],
  mulhsu: ['multiplyLong', (a, b) => a.multiplyHigh(b, { left: true, right: false })],
  mulhu: ['multiplyLong', (a, b) => a.multiplyHigh(b, { left: false, right: false })],
  div: ['divide', (a, b) => a.divide(b, true, -1)],
  divu: ['divide', (a, b) => a.divide(b, false, -1)],
  rem: ['divide', (a, b) => remainder(a, b, true)],
  remu: ['divide', (a, b) => remainder(a, b, false)],
} satisfies Record<string, [InstructionKind, (a: Value, b: Value) => Value]>;

export type RiscvCalculation = keyof typeof CALCULATIONS;

export function onRegisters(name: RiscvCalculation, d: number, a: number, b: number): Operation {
  const [kind, calculate] = CALCULATIONS[name];
  return {
    text: `${name} ${namesOf(d, a, b)}`,
    kind,
    timedBy: b === ZERO ? { constant: 0 } : { register: b },
    stackMove: stackMoveOf(d, a === ZERO || b === SP ? b : a),
    execute: (cpu) => write(cpu, d, calculate(read(cpu, a), read(cpu, b))),
  };
}

export function onImmediate(name: RiscvCalculation, d: number, a: number, constant: number): Operation {
  const [kind, calculate] = CALCULATIONS[name];
  return {
    text: `${name === 'sltu' ? 'sltiu' : `${name}i`} ${namesOf(d, a)}, ${constant}`,
    kind,
    timedBy: { constant },
    stackMove: stackMoveOf(d, a),
    execute: (cpu) => write(cpu, d, calculate(read(cpu, a), Value.of(constant))),
  };
}

export function upperImmediate(name: 'lui' | 'auipc', d: number, upper: number): Operation {
  return {
    text: `${name} ${namesOf(d)}, ${hex(upper & 0xfffff, 1)}`,
    kind: 'alu',
    stackMove: d === SP ? 'placeUpper' : undefined,
    execute: (cpu) => write(cpu, d, (upper << 12) + (name === 'auipc' ? cpu.address : 0)),
  };
}

const SIZES = { lb: 1, lh: 2, lw: 4, lbu: 1, lhu: 2, sb: 1, sh: 2, sw: 4 } as const;

export function load(name: 'lb' | 'lh' | 'lw' | 'lbu' | 'lhu', d: number, base: number, offset: number): Operation {
  return {
    text: `${name} ${namesOf(d)}, ${offset}(${namesOf(base)})`,
    kind: 'transfer',
    stackMove: d === SP ? 'place' : undefined,
    execute(cpu) {
      const value = cpu.load(read(cpu, base).add(offset), SIZES[name]);
      write(cpu, d, name === 'lb' || name === 'lh' ? value.field(0, 8 * SIZES[name], true) : value);
    },
  };
}

export function store(name: 'sb' | 'sh' | 'sw', source: number, base: number, offset: number): Operation {
  return {
    text: `${name} ${namesOf(source)}, ${offset}(${namesOf(base)})`,
    kind: 'transfer',
    execute: (cpu) => cpu.store(read(cpu, base).add(offset), SIZES[name], read(cpu, source)),
  };
}

const CONDITIONS = {
  beq: (a, b) => a.equals(b),
  bne: (a, b) => a.equals(b).xor(1),
  blt: (a, b) => a.lessThan(b, true),
  bge: (a, b) => a.lessThan(b, true).xor(1),
  bltu: (a, b) => a.lessThan(b),
  bgeu: (a, b) => a.lessThan(b).xor(1),
} satisfies Record<string, (a: Value, b: Value) => Value>;

export type BranchName = keyof typeof CONDITIONS;

export function branch(name: BranchName, a: number, b: number, target: number): Operation {
  return {
    text: `${name} ${namesOf(a, b)}, ${hex(target, 1)}`,
    kind: 'branch',
    execute: (cpu) => cpu.when(CONDITIONS[name](read(cpu, a), read(cpu, b)), () => cpu.jump(target)),
  };
}

export function jump(d: number, target: number): Operation {
  return linking(d, `jal ${namesOf(d)}, ${hex(target, 1)}`, 'jump', () => target);
}

export function jumpToRegister(d: number, base: number, offset: number): Operation {
  const text = `jalr ${namesOf(d)}, ${offset}(${namesOf(base)})`;
  return linking(d, text, 'indirectJump', (cpu) => read(cpu, base).add(offset).and(~1));
}

function linking(d: number, text: string, kind: InstructionKind, targetOf: (cpu: Processor) => Operand): Operation {
  return {
    text,
    kind,
    links: d !== ZERO,
    stackMove: d === SP ? 'place' : undefined,
    execute(cpu) {
      const target = targetOf(cpu);
      write(cpu, d, cpu.next);
      cpu.jump(target);
    },
  };
}
