/** The chains of a netlist for which no patterns say which flip-flops are scan cells. Some may be in no chain. */
import { ScanpackError } from '../../base/errors.js';
import type { ScanDesign } from '../../patterns/pattern-set.js';
import type { Circuit, FlipFlop } from '../circuit.js';
import { traceBack } from '../trace-back.js';
import { findChains, isNamedLikeScanOut, type NetlistChain } from './netlist-chains.js';
import { type ShiftTrace, type TracedCell, traceFlipFlops } from './trace-shift.js';
import { traceAll } from './unstated-scan.js';

export interface FoundChains {
  trace: ShiftTrace;
  /** None if the netlist is not stitched. */
  chains: NetlistChain[];
}

/** A plain flip-flop that only copies an input or another flip-flop can be in a chain, but makes none. */
function scanCellTest({ circuit, multiplexerEnable }: ShiftTrace): (cell: TracedCell) => boolean {
  const wires = new Set([...circuit.inputs.map(({ node }) => node), ...circuit.flipFlops.map(({ value }) => value)]);
  return ({ flop, source, obstacles }) =>
    multiplexerEnable
      ? source !== undefined && !wires.has(traceBack(circuit.graph, flop.next, wires).node)
      : flop.scanIn !== undefined && !obstacles.includes('scanEnable');
}

/** From each input, the path to an output with the most scan cells; of those, one to a scan-out pin, or the shortest. */
function cellsOnBestPaths(trace: ShiftTrace, isScanCell: (cell: TracedCell) => boolean): Set<number> {
  const { cells, circuit } = trace;
  const takers = cells.map((): number[] => []);
  for (const [index, { source, obstacles }] of cells.entries()) {
    if (source?.kind === 'flop' && obstacles.length === 0) takers[source.index].push(index);
  }
  const ends = new Map<number, { cell: number; merit: number }>();
  const reached = cells.flatMap(({ source, obstacles }, cell) =>
    source?.kind === 'input' && obstacles.length === 0 ? { cell, input: source.index, before: 0 } : [],
  );
  // The list grows while it is walked, so shorter paths come first.
  for (const { cell, input, before } of reached) {
    const { shownAt } = cells[cell];
    const scanCells = before + Number(isScanCell(cells[cell]));
    const merit =
      2 * scanCells + Number(shownAt.some(({ output }) => isNamedLikeScanOut(circuit.outputs[output].name)));
    if (scanCells > 0 && shownAt.length > 0 && merit > (ends.get(input)?.merit ?? 0)) ends.set(input, { cell, merit });
    for (const taker of takers[cell]) reached.push({ cell: taker, input, before: scanCells });
  }
  const chosen = new Set<number>();
  for (const { cell } of ends.values()) {
    chosen.add(cell);
    for (let at = cells[cell].source; at?.kind === 'flop'; at = cells[at.index].source) chosen.add(at.index);
  }
  return chosen;
}

/** The places of the flip-flops that must shift. A piece of chain that leads nowhere is among them, to be refused. */
export function chainedFlipFlops(trace: ShiftTrace): number[] {
  const { cells } = trace;
  const isScanCell = scanCellTest(trace);
  const chosen = cellsOnBestPaths(trace, isScanCell);
  if (!trace.multiplexerEnable) {
    for (const [index, cell] of cells.entries()) {
      if (!cell.source || !isScanCell(cell)) continue;
      chosen.add(index);
      if (cell.source.kind === 'flop') chosen.add(cell.source.index);
    }
  }
  return [...chosen].sort((a, b) => a - b);
}

/** `undefined` for a netlist without clocks. Fails if a chain is broken. */
export function findWholeChains(circuit: Circuit, design: ScanDesign): FoundChains | undefined {
  const all = traceAll(circuit, design);
  if (!all?.isStitched) return all && { trace: all, chains: [] };
  const flopsAt = (places: number[]): Set<FlipFlop> => new Set(places.map((place) => circuit.flipFlops[place]));
  const chained = chainedFlipFlops(all);
  if (chained.length === 0) {
    // This names the first scan cell that does not shift, and the reason.
    findChains(all, new Set(circuit.flipFlops.filter(({ scanIn }) => scanIn !== undefined)));
    throw new ScanpackError('bad-input', 'no scan chain leads from an input to an output', circuit.location);
  }
  const trace = chained.length === all.cells.length ? all : (traceFlipFlops(circuit, chained, design) ?? all);
  return { trace, chains: findChains(trace, flopsAt(chained)) };
}
