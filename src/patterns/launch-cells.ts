/**
 * What a file's own data says of its launch. A file restates every input in every cycle, so each gets a cell there.
 * Relaxation would then change inputs at speed that the file's tool has kept still, and such cells are taken out.
 */
import { getBit, setBit } from '../base/bits.js';
import { type CubeSet, careRow, createCubes, valueRow } from './cube-set.js';
import { LAUNCH_CELL_SUFFIX, type LaunchKind, type PatternSet, type WrapperCell } from './pattern-set.js';

const X = 2;

function bitAt(cubes: CubeSet, vector: number, column: number): number {
  return getBit(careRow(cubes, vector), column) ? getBit(valueRow(cubes, vector), column) : X;
}

/** The wrapper's cells, and the vectors that have a cycle. */
class CycleCells {
  private readonly columns: Map<string, number>;

  constructor(private readonly patterns: PatternSet) {
    const { wrapper = [] } = patterns.design;
    const first = patterns.cubes.cells - wrapper.length;
    this.columns = new Map(wrapper.map(({ role, cycle, signal }, at) => [`${role} ${cycle} ${signal}`, first + at]));
  }

  columnOf({ role, cycle, signal }: WrapperCell): number | undefined {
    return this.columns.get(`${role} ${cycle} ${signal}`);
  }

  vectorsWith(cycle: number): number[] {
    const { cubes } = this.patterns;
    const column = this.columnOf({ role: 'cycle', cycle, signal: '' });
    return [...Array(cubes.vectors).keys()].filter(
      (vector) => column === undefined || bitAt(cubes, vector, column) !== 0,
    );
  }

  /** The one level that the vectors give an input in a cycle, if there is just one. */
  levelOf(signal: string, cycle: number): string | undefined {
    const { cubes, design } = this.patterns;
    const column = this.columnOf({ role: 'input', cycle, signal });
    if (column === undefined) return design.captures?.[cycle].levels.find((each) => each.signal === signal)?.level;
    const bits = new Set(this.vectorsWith(cycle).map((vector) => bitAt(cubes, vector, column)));
    return bits.size === 1 && !bits.has(X) ? [...bits].join() : undefined;
  }

  /** The inputs that have one level in the shift, and the other in every capture. */
  scanEnables(): { signal: string; level: string }[] {
    const { shift, captures = [] } = this.patterns.design;
    return (shift?.levels ?? []).filter(
      ({ signal, level }) => level !== 'Z' && this.levelOf(signal, captures.length - 1) === (level === '1' ? '0' : '1'),
    );
  }
}

/** For patterns of several capture cycles. */
export function launchKindOf(patterns: PatternSet): LaunchKind {
  const { chains = [], captures = [] } = patterns.design;
  if (chains.some(({ cellNames }) => cellNames?.some((name) => name.endsWith(LAUNCH_CELL_SUFFIX)))) return 'enhanced';
  const cells = new CycleCells(patterns);
  const shifts = cells.scanEnables().some(({ signal, level }) => cells.levelOf(signal, captures.length - 2) === level);
  return shifts ? 'shift' : 'capture';
}

function withoutColumns(cubes: CubeSet, dropped: ReadonlySet<number | undefined>): CubeSet {
  const kept = [...Array(cubes.cells).keys()].filter((column) => !dropped.has(column));
  const narrower = createCubes(cubes.vectors, kept.length);
  for (let vector = 0; vector < cubes.vectors; vector++) {
    for (const rowOf of [careRow, valueRow]) {
      const [from, to] = [rowOf(cubes, vector), rowOf(narrower, vector)];
      for (let at = 0; at < kept.length; at++) if (getBit(from, kept[at])) setBit(to, at);
    }
  }
  return narrower;
}

/** Makes constants of the scan enables and of clocks that always pulse, and lets each cycle keep the cells of the one before where it only repeats them. */
export function withoutRepeatedCells(patterns: PatternSet): PatternSet {
  const { cubes, design } = patterns;
  const { wrapper, chains = [], captures = [] } = design;
  if (!wrapper || captures.length < 2) return patterns;
  const cells = new CycleCells(patterns);
  const enables = new Set(cells.scanEnables().map(({ signal }) => signal));
  const dropped = new Set<WrapperCell>();
  const cycles = captures.map((constants, cycle) => {
    const own = wrapper.filter((cell) => cell.cycle === cycle && cell.role !== 'cycle');
    const levels = own.flatMap((cell) => {
      const level = cell.role === 'input' && enables.has(cell.signal) ? cells.levelOf(cell.signal, cycle) : undefined;
      if (level !== '0' && level !== '1') return [];
      dropped.add(cell);
      return { signal: cell.signal, level } as const;
    });
    const vectors = cells.vectorsWith(cycle);
    const pulsing = own.filter(
      (cell) =>
        cell.role === 'clock' && vectors.every((vector) => bitAt(cubes, vector, cells.columnOf(cell) as number) === 1),
    );
    for (const cell of pulsing) dropped.add(cell);
    const repeats = (cell: WrapperCell): boolean => {
      const [from, to] = [cells.columnOf({ ...cell, cycle: cycle - 1 }), cells.columnOf(cell) as number];
      return from !== undefined && vectors.every((vector) => bitAt(cubes, vector, from) === bitAt(cubes, vector, to));
    };
    const repeated = own.filter((cell) => !dropped.has(cell) && repeats(cell));
    // A clock with neither a cell nor a pulse here would be kept too.
    const wouldPulse = ({ role, cycle: at, signal }: WrapperCell): boolean =>
      role === 'clock' &&
      at < cycle &&
      !constants.pulses.includes(signal) &&
      cells.columnOf({ role, cycle, signal }) === undefined;
    const keeps = repeated.length > 0 && !wrapper.some(wouldPulse);
    if (keeps) for (const cell of repeated) dropped.add(cell);
    return {
      ...constants,
      levels: [...constants.levels, ...levels],
      pulses: [...constants.pulses, ...pulsing.map(({ signal }) => signal)],
      ...(keeps && { keeps }),
    };
  });
  if (dropped.size === 0) return patterns;
  const left = wrapper.filter((cell) => !dropped.has(cell));
  return {
    ...patterns,
    cubes: withoutColumns(cubes, new Set([...dropped].map((cell) => cells.columnOf(cell)))),
    design: {
      ...design,
      captures: cycles,
      wrapper: left.length > 0 ? left : undefined,
      chains: [
        ...chains.slice(0, -1),
        ...(left.length > 0 ? [{ ...chains[chains.length - 1], length: left.length }] : []),
      ],
    },
  };
}
