/**
 * Ibex's control and status registers and MRET (Ibex Reference Guide, "Control and Status Registers"), with the default
 * parameters: no PMP, no cache, and no counters but those of cycles and instructions.
 */
import { ibexBootAddress } from '../../../src/chip/cpus.js';
import { type InstructionEncoding, row } from '../encoding.js';
import type { Failure, Operation, Processor } from '../instruction.js';
import type { Value } from '../value.js';
import { accessControl, CONTROL_REGISTERS, type ControlRegister, controlRows, stored } from './control-registers.js';
import { Status, Stored } from './stored.js';
import { MRET, WFI } from './traps.js';

const VECTORED = 1;
/** RV32IMC with user mode. */
const MISA = 0x40101104;
const ARCHITECTURE_ID = 22;

export function ibexAtReset(romOrigin: number): Map<number, number> {
  return new Map([
    [Stored.MSTATUS, Status.MPIE],
    [Stored.MTVEC, ibexBootAddress(romOrigin) | VECTORED],
  ]);
}

/** Of the four modes that MPP can name, any but machine mode becomes user mode. */
function writeStatus(cpu: Processor, value: Value): void {
  const mode = value.and(Status.MPP).equals(Status.MPP).select(Status.MPP, 0);
  cpu.set(Stored.MSTATUS, value.and(Status.MIE | Status.MPIE | Status.MPRV | Status.TW).or(mode));
}

const fixed = (name: string, value = 0): ControlRegister => ({ name, read: () => value, write: () => {} });

const UNUSED_COUNTERS = Array.from({ length: 29 }, (_, index) => 3 + index).flatMap(
  (n): [number, ControlRegister][] => [
    [0x320 + n, fixed(`mhpmevent${n}`)],
    [0xb00 + n, fixed(`mhpmcounter${n}`)],
    [0xb80 + n, fixed(`mhpmcounter${n}h`)],
  ],
);

const REGISTERS = new Map<number, ControlRegister>([
  ...[...CONTROL_REGISTERS].filter(([, { name }]) => !name.startsWith('time')),
  ...UNUSED_COUNTERS,
  [0x300, { ...stored('mstatus', Stored.MSTATUS), write: writeStatus }],
  [0x301, fixed('misa', MISA)],
  [0x304, stored('mie', Stored.MIE, 0x7fff0888)],
  [
    0x305,
    { ...stored('mtvec', Stored.MTVEC), write: (cpu, value) => cpu.set(Stored.MTVEC, value.and(~0xff).or(VECTORED)) },
  ],
  [0x306, fixed('mcounteren')],
  [0x30a, fixed('menvcfg')],
  [0x310, fixed('mstatush')],
  [0x31a, fixed('menvcfgh')],
  [0x342, stored('mcause', Stored.MCAUSE, 0x8000001f)],
  [0x7c0, fixed('cpuctrlsts')],
  [0x7c1, fixed('secureseed')],
  [0xf12, { name: 'marchid', read: () => ARCHITECTURE_ID }],
  [0xf15, { name: 'mconfigptr', read: () => 0 }],
]);

const NEEDS_MACHINE_MODE: Failure = {
  code: 'illegal-instruction',
  describe: () => 'the instruction needs machine mode, which an MRET has left: set MPP in mstatus before it',
};

function privileged(operation: Operation): Operation {
  return {
    ...operation,
    coreSpecific: true,
    execute(cpu) {
      cpu.failIf(cpu.get(Stored.IN_USER_MODE), NEEDS_MACHINE_MODE);
      operation.execute(cpu);
    },
  };
}

const RETURN_TO_EITHER_MODE: Operation = {
  ...MRET,
  execute(cpu) {
    const status = cpu.get(Stored.MSTATUS);
    const toUser = status.and(Status.MPP).isZero();
    const kept = status.and(toUser.select(Status.TW, Status.TW | Status.MPRV));
    cpu.set(Stored.IN_USER_MODE, toUser);
    cpu.set(Stored.MSTATUS, kept.or(Status.MPIE).or(status.and(Status.MPIE).select(Status.MIE, 0)));
    cpu.jump(cpu.get(Stored.MEPC));
  },
};

/** `mstatus`.TW keeps user mode from sleeping. */
const WAIT_IF_ALLOWED: Operation = {
  ...WFI,
  execute: (cpu) =>
    cpu.failIf(cpu.get(Stored.IN_USER_MODE).and(cpu.get(Stored.MSTATUS).field(21, 1)), NEEDS_MACHINE_MODE),
};

export const IBEX_SYSTEM: InstructionEncoding[] = [
  row('001100000010 00000 000 00000 1110011', () => privileged(RETURN_TO_EITHER_MODE)),
  row('000100000101 00000 000 00000 1110011', () => WAIT_IF_ALLOWED),
  ...controlRows((name, fields) => privileged(accessControl(name, fields, true, REGISTERS))),
];
