/** The counters of cycles and instructions, which firmware can set and stop. */
import type { Processor } from '../instruction.js';
import type { Value } from '../value.js';
import type { ControlRegister } from './control-registers.js';
import { Stored } from './stored.js';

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

export const COUNTER_REGISTERS: [number, ControlRegister][] = [
  [0x320, { name: 'mcountinhibit', read: (cpu) => cpu.get(Stored.MCOUNTINHIBIT), write: inhibitCounters }],
  [0xb00, counterHalf('mcycle', MCYCLE, 0)],
  [0xb02, counterHalf('minstret', MINSTRET, 0)],
  [0xb80, counterHalf('mcycleh', MCYCLE, 1)],
  [0xb82, counterHalf('minstreth', MINSTRET, 1)],
  [0xc00, { ...counterHalf('cycle', MCYCLE, 0), write: undefined }],
  [0xc02, { ...counterHalf('instret', MINSTRET, 0), write: undefined }],
  [0xc80, { ...counterHalf('cycleh', MCYCLE, 1), write: undefined }],
  [0xc82, { ...counterHalf('instreth', MINSTRET, 1), write: undefined }],
];
