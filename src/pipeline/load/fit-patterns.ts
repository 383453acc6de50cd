/** Moves given patterns into the cells of inserted hardware, or refuses those that it cannot apply. */
import { getBit, setBit } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import type { PatternSet } from '../../patterns/pattern-set.js';
import type { Circuit, FlipFlop } from '../../simulation/circuit.js';
import { cellFinder } from '../../simulation/launch-wiring.js';
import type { PatternShape } from '../../simulation/scan-model.js';
import { wireCells } from '../../simulation/wiring.js';
import type { Wrapper } from '../../soc/wrapper.js';

/** Where a bit comes from: a column, inverted if `bit` is 1, or else the constant `bit`. */
interface Origin {
  column?: number;
  bit: number;
}

const ROLES = ['input', 'clock'] as const;

/** What a layout gives each flip-flop, each input in each cycle, and each cycle. */
class Sources {
  readonly flops = new Map<FlipFlop, Origin>();
  private readonly cycleColumns = new Map<number, number>();
  private readonly columnOf: ReturnType<typeof cellFinder>;
  readonly wiring: ReturnType<typeof wireCells>;

  constructor(circuit: Circuit, { cubes, design }: PatternShape) {
    this.wiring = wireCells(circuit, design, cubes.cells);
    this.columnOf = cellFinder(this.wiring.cells, this.wiring.cycles);
    for (const [column, cell] of this.wiring.cells.entries()) {
      if (cell.role === 'scan') this.flops.set(cell.flop, { column, bit: Number(cell.inverted) });
      else if (cell.role === 'cycle') this.cycleColumns.set(cell.cycle, column);
    }
  }

  of(role: 'input' | 'clock' | 'drive' | 'cycle', cycle: number, input = 0): Origin | undefined {
    const column = role === 'cycle' ? this.cycleColumns.get(cycle) : this.columnOf(role, input, cycle);
    if (column !== undefined) return { column, bit: 0 };
    const constants = this.wiring.cycles.at(cycle);
    if (role === 'cycle') return { bit: Number(constants !== undefined) };
    if (role === 'drive') return { bit: 1 };
    if (role === 'clock') return { bit: Number(constants?.pulses.has(input) ?? false) };
    const level = constants?.levels.get(input) ?? 'Z';
    return level === 'Z' ? undefined : { bit: Number(level) };
  }
}

function bitIn(cubes: CubeSet, vector: number, origin: Origin | undefined): number | undefined {
  if (origin?.column === undefined) return origin?.bit;
  return getBit(careRow(cubes, vector), origin.column)
    ? getBit(valueRow(cubes, vector), origin.column) ^ origin.bit
    : undefined;
}

function checkApplicable(circuit: Circuit, wrapper: Wrapper, cubes: CubeSet, given: Sources, fixed: Sources): void {
  const refuse = (cause: string): never => {
    const remedy = 'leave the patterns out to have them generated, or run insert with --patterns';
    throw new ScanpackError('bad-input', `the patterns do not fit ${wrapper.module}: ${cause}\n  ${remedy}`);
  };
  /** The first vector that wants another bit than the hardware's, where that has no cell, or one that is `kept` from before. */
  const firstClash = (
    wanted: Origin | undefined,
    had: Origin | undefined,
    cycle?: number,
    kept?: Origin,
  ): number | undefined => {
    if (!wanted || (had?.column !== undefined && !kept)) return undefined;
    for (let vector = 0; vector < cubes.vectors; vector++) {
      const isApplied = cycle === undefined || bitIn(cubes, vector, given.of('cycle', cycle)) !== 0;
      const bit = kept ? bitIn(cubes, vector, kept) : had?.bit;
      if (isApplied && (bitIn(cubes, vector, wanted) ?? bit) !== bit) return vector;
    }
    return undefined;
  };
  const cycles = fixed.wiring.cycles.length;
  for (let cycle = 0; cycle < Math.max(cycles, given.wiring.cycles.length); cycle++) {
    const vector = firstClash(given.of('cycle', cycle), fixed.of('cycle', cycle));
    if (vector !== undefined)
      refuse(`the hardware applies ${counted(cycles, 'capture cycle')}, and vector ${vector} has another number`);
  }
  for (const [flop, origin] of given.flops) {
    if (firstClash(origin, fixed.flops.get(flop)) !== undefined) refuse(`they load ${flop.name}, which is in no chain`);
  }
  const scanIns = new Set(wrapper.chains.map(({ scanIn }) => scanIn));
  for (const [input, { name, supply }] of circuit.inputs.entries()) {
    // A capture with the scan enable off does not read a scan-in pin, though ATPG tools give it values.
    if (supply !== undefined || scanIns.has(name)) continue;
    for (let cycle = 0; cycle < cycles; cycle++) {
      for (const role of ROLES) {
        const had = fixed.of(role, cycle, input);
        const isKept =
          cycle > 0 && had?.column !== undefined && had.column === fixed.of(role, cycle - 1, input)?.column;
        const vector = firstClash(
          given.of(role, cycle, input),
          had,
          cycle,
          isKept ? given.of(role, cycle - 1, input) : undefined,
        );
        if (vector === undefined) continue;
        if (isKept) refuse(`vector ${vector} changes ${name} between launch and capture, and the hardware cannot`);
        const where = `vector ${vector}${cycles > 1 ? `, in cycle ${cycle},` : ''}`;
        if (role === 'clock')
          refuse(
            `${where} ${had?.bit ? 'does not pulse' : 'pulses'} ${name}, and the hardware ${had?.bit ? 'always' : 'never'} does`,
          );
        refuse(`${where} sets ${name}, which ${had ? `the hardware holds at ${had.bit}` : 'has no cell'}`);
      }
    }
  }
}

/** Cells go by their flip-flops, so the netlist may have its chains in another order than the patterns. */
export function fitPatterns(circuit: Circuit, wrapper: Wrapper, shape: PatternShape, patterns: PatternSet): PatternSet {
  const [given, fixed] = [new Sources(circuit, patterns), new Sources(circuit, shape)];
  checkApplicable(circuit, wrapper, patterns.cubes, given, fixed);
  const origins = fixed.wiring.cells.map((cell): Origin | undefined => {
    if (cell.role === 'unused' || cell.role === 'launch') return undefined;
    if (cell.role !== 'scan') return given.of(cell.role, cell.cycle, 'input' in cell ? cell.input : 0);
    const origin = given.flops.get(cell.flop);
    return origin && { ...origin, bit: origin.bit ^ Number(cell.inverted) };
  });
  const cubes = createCubes(patterns.cubes.vectors, origins.length);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const [care, value] = [careRow(cubes, vector), valueRow(cubes, vector)];
    for (const [column, origin] of origins.entries()) {
      const bit = bitIn(patterns.cubes, vector, origin);
      if (bit !== undefined) setBit(care, column);
      if (bit) setBit(value, column);
    }
  }
  const { orderReason } = patterns.design;
  return { cubes, design: { ...shape.design, ...(orderReason && { orderReason }) }, notes: patterns.notes };
}
