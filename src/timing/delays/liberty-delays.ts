/** Looks each cell's delays up in its tables. A net's load is lumped, and it has the worst slew of the arcs that drive it. */
import type { PlacedCell } from '../../simulation/circuit.js';
import type { PlacedCells } from '../placed-cells.js';
import {
  type CellDelays,
  LEVELS,
  type NetlistDelays,
  noDelays,
  type Pair,
  raiseSetup,
  type WireDelay,
} from './cell-delays.js';
import { type CellTables, readCellTables, type TableArc, type Wire } from './liberty-tables.js';

/** A clock's slew reaches a flip-flop's output against the order of the graph, once for each gate or divider on its way. */
const MAX_PASSES = 10;

/** By node: how many pins and output ports read it. */
function countReaders({ circuit, cells }: PlacedCells): Int32Array {
  const { size, faninStart, fanin } = circuit.graph;
  const readers = new Int32Array(size);
  for (const { node } of circuit.outputs) readers[fanin[faninStart[node]]]++;
  for (const { inputs } of cells) for (const node of inputs.values()) readers[node]++;
  return readers;
}

/** By 2 × node + level. */
function pinLoads({ circuit, cells }: PlacedCells, tables: Map<string, CellTables>): Float64Array {
  const loads = new Float64Array(2 * circuit.graph.size);
  for (const { type, inputs, outputs } of cells) {
    for (const [pin, node] of [...inputs, ...outputs]) {
      for (const level of LEVELS) loads[2 * node + level] += tables.get(type)?.loads.get(pin)?.[level] ?? 0;
    }
  }
  return loads;
}

/** Each reader has an equal branch of the wire. A step takes at most the Elmore delay through it, and at least ln 2 of that. */
function branchDelay({ capacitance, resistance }: Wire, readers: number, load: Pair): WireDelay {
  const [fall, rise] = load.map((pin) => (resistance / readers) * (capacitance / readers + pin));
  return { early: Math.LN2 * Math.min(fall, rise), late: [fall, rise] };
}

/** An arc of one instance. `from` and `to` are 2 × node + level. */
interface NetArc {
  cell: PlacedCell;
  arc: TableArc;
  from: number;
  to: number;
}

/** `arcs` are sorted by `to`. */
function findSlews(arcs: NetArc[], loads: Float64Array, worse: (a: number, b: number) => number): Float64Array {
  const slews = new Float64Array(loads.length);
  for (let pass = 0, hasChanged = true; hasChanged && pass < MAX_PASSES; pass++) {
    hasChanged = false;
    let worst: number | undefined;
    for (const [at, { arc, from, to }] of arcs.entries()) {
      const slew = Math.max(0, arc.slew?.(slews[from], loads[to]) ?? 0);
      worst = worse(worst ?? slew, slew);
      if (arcs[at + 1]?.to === to) continue;
      hasChanged ||= Math.abs(slews[to] - worst) > 1e-6;
      slews[to] = worst;
      worst = undefined;
    }
  }
  return slews;
}

export async function libertyDelays(placed: PlacedCells, files: string[]): Promise<NetlistDelays> {
  const tables = await readCellTables(files, new Set(placed.cells.map(({ type }) => type)));
  const readers = countReaders(placed);
  const wireLoad = [...tables.values()].find((cell) => cell.wireLoad)?.wireLoad;
  const loads = pinLoads(placed, tables).map((load, at) => load + (wireLoad?.(readers[at >> 1]).capacitance ?? 0));
  const arcs = placed.cells.flatMap((cell) =>
    (tables.get(cell.type)?.arcs ?? []).flatMap((arc): NetArc[] => {
      const [from, to] = [cell.inputs.get(arc.from) ?? cell.outputs.get(arc.from), cell.outputs.get(arc.to)];
      if (from === undefined || to === undefined) return [];
      return [{ cell, arc, from: 2 * from + arc.cause, to: 2 * to + arc.effect }];
    }),
  );
  arcs.sort((one, other) => one.to - other.to);
  const slews = [findSlews(arcs, loads, Math.min), findSlews(arcs, loads, Math.max)];
  const cells = new Map<PlacedCell, CellDelays>(placed.cells.map((cell) => [cell, noDelays()]));
  for (const { cell, arc, from, to } of arcs) {
    const [early, late] = slews.map((slew) => arc.delay(slew[from], loads[to]));
    cells.get(cell)?.arcs.push({ from: arc.from, to: arc.to, cause: arc.cause, effect: arc.effect, early, late });
  }
  for (const [{ type, inputs }, delays] of cells) {
    for (const [pin, node] of inputs) {
      const load = tables.get(type)?.loads.get(pin);
      if (wireLoad && load) delays.wires.set(pin, branchDelay(wireLoad(readers[node]), readers[node], load));
    }
    for (const { pin, level, clock, clockLevel, time } of tables.get(type)?.setups ?? []) {
      const [data, edge] = [inputs.get(pin), inputs.get(clock)];
      if (data === undefined || edge === undefined) continue;
      for (const slew of slews)
        raiseSetup(delays, pin, level, time(slew[2 * edge + clockLevel], slews[1][2 * data + level]));
    }
  }
  const wires = wireLoad ? "wires follow the library's default wire load" : 'wires have neither load nor delay';
  const note = `delays are from Liberty's tables: ${wires}, inputs have no slew, and outputs no load. For a chip that is laid out, give --sdf`;
  return { cells, outputWires: new Map(), notes: tables.size > 0 ? [note] : [] };
}
