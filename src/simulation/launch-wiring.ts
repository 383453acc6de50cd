/** What a launch adds to the wiring of a cube's cells. */
import type { Chain, Launch } from '../patterns/pattern-set.js';
import type { FlipFlop } from './circuit.js';
import type { CellWiring, CycleWiring } from './wiring.js';

/** The cell whose bit a flip-flop takes at the launch, by a path that the netlist lacks. Without one it is unknown. */
export interface LaunchSource {
  column?: number;
  inverted: boolean;
}

type DrivingRole = 'input' | 'clock' | 'drive';

/** Gives the function that finds the cell which serves an input in a cycle: its own, or one that the cycle keeps. */
export function cellFinder(
  cells: readonly CellWiring[],
  cycles: readonly CycleWiring[],
): (role: DrivingRole, input: number, cycle: number) => number | undefined {
  const columns = new Map<string, number>();
  for (const [column, cell] of cells.entries()) {
    if ('input' in cell && 'cycle' in cell) columns.set(`${cell.role} ${cell.input} ${cell.cycle}`, column);
  }
  const find = (role: DrivingRole, input: number, cycle: number): number | undefined => {
    const own = columns.get(`${role} ${input} ${cycle}`);
    const constants = cycles.at(cycle);
    if (own !== undefined || cycle === 0 || !constants?.keeps) return own;
    return (role === 'clock' ? constants.pulses : constants.levels).has(input)
      ? undefined
      : find(role, input, cycle - 1);
  };
  return find;
}

/** The capture that follows a launch in plain columns: it repeats the launch's constants, and keeps its cells. */
export function repeatedCycle({ levels, pulses }: CycleWiring, cells: readonly CellWiring[]): CycleWiring {
  const given = new Set(cells.flatMap((cell) => (cell.role === 'input' ? cell.input : [])));
  return { levels: new Map([...levels].filter(([input]) => !given.has(input))), pulses, keeps: true };
}

/** `unwired` are the chains that the netlist lacks, each with its first column. Launch on shift moves their bits on. */
export function launchSources(
  { kind }: Launch,
  cells: readonly CellWiring[],
  unwired: readonly (Pick<Chain, 'length'> & { first: number })[],
): Map<FlipFlop, LaunchSource> {
  const sources = new Map<FlipFlop, LaunchSource>();
  const inverted = new Set(cells.flatMap((cell) => (cell.role === 'scan' && cell.inverted ? cell.flop : [])));
  for (const { first, length } of kind === 'shift' ? unwired : []) {
    for (let column = first; column < first + length; column++) {
      const cell = cells[column];
      const next = column + 1 < first + length ? column + 1 : undefined;
      if (cell.role === 'scan') sources.set(cell.flop, { column: next, inverted: cell.inverted });
    }
  }
  for (const [column, cell] of cells.entries()) {
    if (cell.role === 'launch') sources.set(cell.flop, { column, inverted: inverted.has(cell.flop) });
  }
  return sources;
}
