/** Inputs that stay at one level: `--hold`. */
import { getBit, setBit } from '../base/bits.js';
import { ScanpackError } from '../base/errors.js';
import { suggestNames } from '../base/similar-names.js';
import { type CubeSet, careRow, valueRow } from '../patterns/cube-set.js';
import type { HeldPin, PatternSet, ScanDesign } from '../patterns/pattern-set.js';
import type { Circuit } from './circuit.js';
import { NameIndex } from './name-index.js';
import type { ShiftTrace } from './shift/trace-shift.js';
import { traceAll } from './shift/unstated-scan.js';
import { chainedFlipFlops } from './shift/whole-chains.js';
import { type CellWiring, wireCells } from './wiring.js';

/** By the name of an input, or of a bus for all its bits. */
export type Holds = Readonly<Record<string, 0 | 1>>;

/** With the netlist's own names, in its order. */
function findPins({ inputs, name, location }: Circuit, holds: readonly HeldPin[]): HeldPin[] {
  const index = new NameIndex(inputs.map((port) => [port.name, port.name]));
  const pins = new Map<string, HeldPin>();
  for (const hold of holds) {
    const { signal, level } = hold;
    const found = index.find(signal);
    const names = found ? [found] : inputs.flatMap((port) => (port.name.startsWith(`${signal}[`) ? port.name : []));
    if (names.length === 0) {
      const all = inputs.map((port) => port.name);
      const cause = `cannot hold ${signal}, which is not an input of ${name}${suggestNames(signal, all)}`;
      throw new ScanpackError('usage', cause, { file: location.file });
    }
    for (const pin of names) {
      const earlier = pins.get(pin);
      if (earlier && earlier.level !== level) throw new ScanpackError('usage', `${pin} is held at both 0 and 1`);
      pins.set(pin, earlier ?? { ...hold, signal: pin });
    }
  }
  return inputs.flatMap((port) => pins.get(port.name) ?? []);
}

const listOf = (holds: Holds): HeldPin[] =>
  Object.entries(holds).map(([signal, level]) => ({ signal, level: level ? '1' : '0' }));

export const heldPinsOf = (circuit: Circuit, holds: Holds = {}): HeldPin[] => findPins(circuit, listOf(holds));

function countShifting(trace: ShiftTrace | undefined): number {
  if (!trace) return 0;
  const cells = trace.isStitched ? chainedFlipFlops(trace).map((place) => trace.cells[place]) : trace.cells;
  const unhindered = cells.filter(({ obstacles, source }) => obstacles.length === 0 && (source || !trace.isStitched));
  return unhindered.length + (trace.isStitched ? trace.cells.length : 0);
}

/** The shift keeps what it cannot do without: a held scan enable, clock or scan-in pin is held for the capture only. */
function yieldingToShift(circuit: Circuit, design: ScanDesign, pins: HeldPin[]): HeldPin[] {
  const trace = traceAll(circuit, { ...design, held: undefined });
  if (!trace) return pins;
  const index = new NameIndex(circuit.inputs.map(({ name }, input) => [name, input]));
  const stated = new Map(design.shift?.levels.map(({ signal, level }) => [index.find(signal), level]));
  const needed = new Map(trace.held.map(({ input, level }) => [input, String(level)]));
  const scanIns = new Set(trace.cells.flatMap(({ source }) => (source?.kind === 'input' ? source.index : [])));
  const shifting = countShifting(trace);
  const settled: HeldPin[] = [];
  for (const pin of pins) {
    const input = index.find(pin.signal) as number;
    const isTaken = trace.clocks.includes(input) || (stated.get(input) ?? pin.level) !== pin.level;
    const isInDoubt = scanIns.has(input) || (needed.get(input) ?? pin.level) !== pin.level;
    const hinders = (): boolean => countShifting(traceAll(circuit, { ...design, held: [...settled, pin] })) < shifting;
    const yields = (isTaken && design.shift !== undefined) || ((isTaken || isInDoubt) && hinders());
    settled.push(yields ? { ...pin, captureOnly: true } : pin);
  }
  return settled;
}

/** The design with these pins held too. */
export function withHeldPins(circuit: Circuit, design: ScanDesign, holds: Holds = {}): ScanDesign {
  const asked = listOf(holds);
  if (asked.length === 0) return design;
  return { ...design, held: yieldingToShift(circuit, design, findPins(circuit, [...(design.held ?? []), ...asked])) };
}

/** A copy in which the columns of held pins have their level. */
export function setHeldColumns(cubes: CubeSet, cells: readonly CellWiring[]): CubeSet {
  const columns = cells.flatMap((cell, column) =>
    cell.role === 'unused' && cell.held !== undefined ? { column, bit: cell.held } : [],
  );
  if (columns.length === 0) return cubes;
  const set = { ...cubes, care: cubes.care.slice(), value: cubes.value.slice() };
  for (let vector = 0; vector < set.vectors; vector++) {
    for (const { column, bit } of columns) {
      setBit(careRow(set, vector), column);
      if (bit !== getBit(valueRow(set, vector), column)) valueRow(set, vector)[column >>> 5] ^= 1 << column;
    }
  }
  return set;
}

function checkHolds(circuit: Circuit, given: ScanDesign, held: HeldPin[], cubes: CubeSet, cells: CellWiring[]): void {
  const refuse = (input: number, how: string): never => {
    const { name } = circuit.inputs[input];
    const level = held.find(({ signal }) => signal === name)?.level;
    throw new ScanpackError('usage', `${name} is held at ${level}, and ${how}`);
  };
  for (const [column, cell] of cells.entries()) {
    if (cell.role !== 'unused' || cell.held === undefined) continue;
    for (let vector = 0; vector < cubes.vectors; vector++) {
      if (!getBit(careRow(cubes, vector), column) || getBit(valueRow(cubes, vector), column) === cell.held) continue;
      refuse(cell.input, `vector ${vector} of the patterns does not keep to that`);
    }
  }
  const index = new NameIndex(circuit.inputs.map(({ name }, input) => [name, input]));
  const levels = new Map(held.map(({ signal, level }) => [index.find(signal), level]));
  for (const capture of given.captures ?? []) {
    const pulsed = capture.pulses.find((signal) => levels.has(index.find(signal)));
    if (pulsed) refuse(index.find(pulsed) as number, 'the patterns pulse it');
    const other = capture.levels.find(({ signal, level }) => (levels.get(index.find(signal)) ?? level) !== level);
    if (other) refuse(index.find(other.signal) as number, `the patterns keep it at ${other.level}`);
  }
}

/** Fails if the patterns give a held pin another level. Where they leave it open, it gets its own. */
export function holdPins(circuit: Circuit, patterns: PatternSet, holds: Holds | undefined): PatternSet {
  const design = withHeldPins(circuit, patterns.design, holds);
  if (!design.held) return patterns;
  const { cells } = wireCells(circuit, design, patterns.cubes.cells);
  checkHolds(circuit, patterns.design, design.held, patterns.cubes, cells);
  return { ...patterns, design, cubes: setHeldColumns(patterns.cubes, cells) };
}
