/**
 * Ibex's control and status registers and MRET (Ibex Reference Guide, "Control and Status Registers"), with the default
 * parameters: no PMP, no cache, and no counters but those of cycles and instructions. No trap is ever taken.
 */
import { ibexBootAddress } from '../../../src/chip/cpus.js';
import { type InstructionEncoding, row } from '../encoding.js';
import type { Failure, Operation, Processor } from '../instruction.js';
import type { Value } from '../value.js';
import {
  accessControl,
  CONTROL_REGISTERS,
  type ControlRegister,
  controlRows,
  Stored,
  stored,
} from './control-registers.js';

const Status = { MIE: 1 << 3, MPIE: 1 << 7, MPP: 3 << 11, MPRV: 1 << 17, TW: 1 << 21 };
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

/** Its two stored words hold its value while it is inhibited, and else how far that lies from the run's own count. */
interface Counter {
  counts: 'cycles' | 'instructions';
  words: [low: number, high: number];
  inhibitBit: number;
}

const MCYCLE: Counter = { counts: 'cycles', words: [Stored.MCYCLE, Stored.MCYCLEH], inhibitBit: 1 };
const MINSTRET: Counter = { counts: 'instructions', words: [Stored.MINSTRET, Stored.MINSTRETH], inhibitBit: 4 };

function runningCount(cpu: Processor, { counts, inhibitBit }: Counter): Value[] {
  const inhibited = cpu.get(Stored.MCOUNTINHIBIT).and(inhibitBit);
  return (['low', 'high'] as const).map((half) => inhibited.select(0, cpu.counter(counts, half)));
}

function readCounter(cpu: Processor, counter: Counter): Value[] {
  const [low, high] = runningCount(cpu, counter);
  const [baseLow, baseHigh] = counter.words.map((register) => cpu.get(register));
  return [low.add(baseLow), high.add(baseHigh, low.carryOfAdding(baseLow))];
}

function writeCounter(cpu: Processor, counter: Counter, [low, high]: Value[]): void {
  const [countLow, countHigh] = runningCount(cpu, counter);
  cpu.set(counter.words[0], low.subtract(countLow));
  cpu.set(counter.words[1], high.subtract(countHigh).subtract(low.lessThan(countLow)));
}

function counterHalf(name: string, counter: Counter, half: 0 | 1): ControlRegister {
  return {
    name,
    read: (cpu) => readCounter(cpu, counter)[half],
    write: (cpu, value) => writeCounter(cpu, counter, readCounter(cpu, counter).with(half, value)),
  };
}

function inhibitCounters(cpu: Processor, bits: Value): void {
  const [cycles, instructions] = [readCounter(cpu, MCYCLE), readCounter(cpu, MINSTRET)];
  cpu.set(Stored.MCOUNTINHIBIT, bits.and(MCYCLE.inhibitBit | MINSTRET.inhibitBit));
  writeCounter(cpu, MCYCLE, cycles);
  writeCounter(cpu, MINSTRET, instructions);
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
  ...CONTROL_REGISTERS,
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
  [0x320, { ...stored('mcountinhibit', Stored.MCOUNTINHIBIT), write: inhibitCounters }],
  [0x342, stored('mcause', Stored.MCAUSE, 0x8000001f)],
  [0x7c0, fixed('cpuctrlsts')],
  [0x7c1, fixed('secureseed')],
  [0xb00, counterHalf('mcycle', MCYCLE, 0)],
  [0xb02, counterHalf('minstret', MINSTRET, 0)],
  [0xb80, counterHalf('mcycleh', MCYCLE, 1)],
  [0xb82, counterHalf('minstreth', MINSTRET, 1)],
  [0xc00, { ...counterHalf('cycle', MCYCLE, 0), write: undefined }],
  [0xc02, { ...counterHalf('instret', MINSTRET, 0), write: undefined }],
  [0xc80, { ...counterHalf('cycleh', MCYCLE, 1), write: undefined }],
  [0xc82, { ...counterHalf('instreth', MINSTRET, 1), write: undefined }],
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

const MRET: Operation = {
  text: 'mret',
  kind: 'trapReturn',
  execute(cpu) {
    const status = cpu.get(Stored.MSTATUS);
    const toUser = status.and(Status.MPP).isZero();
    const kept = status.and(toUser.select(Status.TW, Status.TW | Status.MPRV));
    cpu.set(Stored.IN_USER_MODE, toUser);
    cpu.set(Stored.MSTATUS, kept.or(Status.MPIE).or(status.and(Status.MPIE).select(Status.MIE, 0)));
    cpu.jump(cpu.get(Stored.MEPC));
  },
};

export const IBEX_SYSTEM: InstructionEncoding[] = [
  row('001100000010 00000 000 00000 1110011', () => privileged(MRET)),
  ...controlRows((name, fields) => privileged(accessControl(name, fields, true, REGISTERS))),
];
