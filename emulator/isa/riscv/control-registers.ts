/** The machine-mode control and status registers, and the instructions that reach them. */
import { hex } from '../../faults.js';
import { type InstructionEncoding, type InstructionFields, row } from '../encoding.js';
import { type Operation, type Processor, refused } from '../instruction.js';
import { type Operand, Value } from '../value.js';
import { COUNTER_REGISTERS } from './counters.js';
import { REGISTER_NAMES, read, SP, write } from './operations.js';
import { Stored } from './stored.js';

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
  [0x344, { ...counter('mip', 'pending', 'low'), write: () => {} }],
  ...COUNTER_REGISTERS,
  [0xc01, counter('time', 'time', 'low')],
  [0xc81, counter('timeh', 'time', 'high')],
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
const INTERRUPT_MASKS = ['mstatus', 'mie'];
/** The same on every core, and untouched by traps. */
const UNIVERSAL = ['mscratch', 'mhartid'];
const FLOAT_REGISTERS = [0x001, 0x002, 0x003];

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
  if (FLOAT_REGISTERS.includes(c))
    return refused(text, 'the register belongs to the F extension, which the core lacks');
  if (!register) return refused(text, 'the control and status register is not modelled');
  if (writes && !register.write) return refused(text, `${register.name} can only be read`);
  return {
    text,
    kind: writes && !PLAIN_STORAGE.includes(register.name) ? 'controlWrite' : 'specialRegister',
    stackMove: d === SP ? 'place' : undefined,
    signal: writes && INTERRUPT_MASKS.includes(register.name) ? 'masks' : undefined,
    coreSpecific: !UNIVERSAL.includes(register.name),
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
