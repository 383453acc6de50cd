/** The machine-mode registers that start-up code touches, and the counters. No trap or interrupt is ever taken. */
import { hex } from '../../faults.js';
import { type InstructionEncoding, type InstructionFields, row } from '../encoding.js';
import { type Operation, type Processor, refused } from '../instruction.js';
import { type Operand, Value } from '../value.js';
import { REGISTER_NAMES, read, SP, write } from './operations.js';

/** Where their values are kept, after the integer registers. They are 0 at reset. */
export const Stored = {
  ...{ MSTATUS: 32, MIE: 33, MTVEC: 34, MSCRATCH: 35, MEPC: 36, MCAUSE: 37, MTVAL: 38 },
  // Only Ibex has these. A counter that can be written takes two words.
  ...{ IN_USER_MODE: 39, MCOUNTINHIBIT: 40, MCYCLE: 41, MCYCLEH: 42, MINSTRET: 43, MINSTRETH: 44 },
} as const;

export interface ControlRegister {
  name: string;
  read(cpu: Processor, extended: boolean): Operand;
  write?(cpu: Processor, value: Value): void;
}

export function stored(name: string, register: number, writable = -1): ControlRegister {
  return { name, read: (cpu) => cpu.get(register), write: (cpu, value) => cpu.set(register, value.and(writable)) };
}

export function counter(name: string, ...which: Parameters<Processor['counter']>): ControlRegister {
  return { name, read: (cpu) => cpu.counter(...which) };
}

const MISA = { base: 0x40000100, extended: 0x40001104 };

export const CONTROL_REGISTERS = new Map<number, ControlRegister>([
  [0x300, stored('mstatus', Stored.MSTATUS, 0x1888)],
  [0x301, { name: 'misa', read: (_, extended) => (extended ? MISA.extended : MISA.base), write: () => {} }],
  [0x304, stored('mie', Stored.MIE, 0x888)],
  [0x305, stored('mtvec', Stored.MTVEC, ~2)],
  [0x340, stored('mscratch', Stored.MSCRATCH)],
  [0x341, stored('mepc', Stored.MEPC, ~1)],
  [0x342, stored('mcause', Stored.MCAUSE)],
  [0x343, stored('mtval', Stored.MTVAL)],
  [0x344, { name: 'mip', read: () => 0, write: () => {} }],
  [0xb00, counter('mcycle', 'cycles', 'low')],
  [0xb02, counter('minstret', 'instructions', 'low')],
  [0xb80, counter('mcycleh', 'cycles', 'high')],
  [0xb82, counter('minstreth', 'instructions', 'high')],
  [0xc00, counter('cycle', 'cycles', 'low')],
  [0xc02, counter('instret', 'instructions', 'low')],
  [0xc80, counter('cycleh', 'cycles', 'high')],
  [0xc82, counter('instreth', 'instructions', 'high')],
  [0xf11, { name: 'mvendorid', read: () => 0 }],
  [0xf12, { name: 'marchid', read: () => 0 }],
  [0xf13, { name: 'mimpid', read: () => 0 }],
  [0xf14, { name: 'mhartid', read: () => 0 }],
]);

const UPDATES = {
  csrrw: (_, operand) => operand,
  csrrs: (old, operand) => old.or(operand),
  csrrc: (old, operand) => old.and(operand.not()),
} satisfies Record<string, (old: Value, operand: Value) => Value>;

export type UpdateName = keyof typeof UPDATES;

/** Writing any other may change how later instructions run, so a pipeline must start afresh. */
const PLAIN_STORAGE = ['mscratch', 'mepc'];

/** `c` numbers the control register. `a` is the source register, or with `i` a constant. */
export function accessControl(
  name: UpdateName,
  { c, d, a, i }: Record<string, number>,
  extended: boolean,
  registers = CONTROL_REGISTERS,
): Operation {
  const register = registers.get(c);
  const operands = [REGISTER_NAMES[d], register?.name ?? hex(c, 3), i ? a : REGISTER_NAMES[a]];
  const text = `${name}${i ? 'i' : ''} ${operands.join(', ')}`;
  const writes = name === 'csrrw' || a !== 0;
  if (!register) return refused(text, 'the control and status register is not modelled');
  if (writes && !register.write) return refused(text, `${register.name} can only be read`);
  return {
    text,
    kind: writes && !PLAIN_STORAGE.includes(register.name) ? 'controlWrite' : 'specialRegister',
    stackMove: d === SP ? 'place' : undefined,
    execute(cpu) {
      const old = Value.of(register.read(cpu, extended));
      if (writes) register.write?.(cpu, UPDATES[name](old, i ? Value.of(a) : read(cpu, a)));
      write(cpu, d, old);
    },
  };
}

/** The three CSR instructions, each with its immediate form. */
export function controlRows(
  decode: (name: UpdateName, fields: InstructionFields, extended: boolean) => Operation,
): InstructionEncoding[] {
  return [
    row('cccccccccccc aaaaa i01 ddddd 1110011', (fields, at) => decode('csrrw', fields, at.extended)),
    row('cccccccccccc aaaaa i10 ddddd 1110011', (fields, at) => decode('csrrs', fields, at.extended)),
    row('cccccccccccc aaaaa i11 ddddd 1110011', (fields, at) => decode('csrrc', fields, at.extended)),
  ];
}
