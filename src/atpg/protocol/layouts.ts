/** The two ways to lay out a netlist's cubes: the plain columns of cube text, and the chains and pins that STIL names. */
import { getBit, setBit } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { type CubeSet, careRow, createCubes, valueRow } from '../../patterns/cube-set.js';
import type { Chain, ScanDesign, Signal, SignalLevel, WrapperCell } from '../../patterns/pattern-set.js';
import type { Circuit, FlipFlop } from '../../simulation/circuit.js';
import type { Level } from '../../simulation/implications.js';
import type { PatternShape, ScanModel } from '../../simulation/scan-model.js';
import type { NetlistChain } from '../../simulation/shift/netlist-chains.js';
import { findTestPins } from '../../simulation/test-pins.js';
import type { CellWiring } from '../../simulation/wiring.js';
import type { ScanProtocol } from './scan-protocol.js';

/** The places in `Circuit.inputs` of the ports that the core can drive too, each with the node that shows its net. */
export function bidirectionalPins({ inputs, outputs }: Circuit): Map<number, number> {
  const shown = new Map(outputs.map(({ name, node }) => [name, node]));
  const pins = new Map<number, number>();
  for (const [input, { name, supply }] of inputs.entries()) {
    if (supply === undefined && shown.has(name)) pins.set(input, shown.get(name) as number);
  }
  return pins;
}

function shapeOf({ name, location }: Circuit, cells: number, design: ScanDesign): PatternShape {
  if (cells > 0) return { cubes: { cells }, design };
  throw new ScanpackError('bad-input', `${name} has no input or flip-flop that a pattern could set`, location);
}

/** The inputs but the clocks, then the flip-flops; where there are chains, those that are in one. All clocks pulse. */
export function plainLayout({ circuit, chains, held }: ScanProtocol): PatternShape {
  const { clocks } = findTestPins(circuit);
  const inputs = circuit.inputs.filter(({ node }) => !clocks.has(node)).length;
  const chained = chains.reduce((sum, { cells }) => sum + cells.length, 0);
  return shapeOf(circuit, inputs + (chained || circuit.flipFlops.length), held.length > 0 ? { held } : {});
}

function namedChains({ circuit, chains }: ScanProtocol): Chain[] {
  const { flipFlops } = circuit;
  if (chains.length === 0) {
    const cellNames = flipFlops.map(({ name }) => name);
    return cellNames.length > 0 ? [{ name: 'chain1', length: cellNames.length, cellNames }] : [];
  }
  return chains.toSorted((a, b) => a.scanIn - b.scanIn).map((chain, place) => namedChain(circuit, chain, place));
}

export function namedChain({ inputs, outputs }: Circuit, chain: NetlistChain, place: number): Chain {
  const { cells, scanIn, scanOut, inverting } = chain;
  const inShiftOrder = cells.toReversed();
  const invertedCells = inShiftOrder.flatMap(({ inverted }, cell) => (inverted ? cell : []));
  return {
    name: `chain${place + 1}`,
    length: cells.length,
    scanIn: inputs[scanIn].name,
    scanOut: outputs[scanOut].name,
    cellNames: inShiftOrder.map(({ flop }) => flop.name),
    ...(invertedCells.length > 0 && { invertedCells }),
    ...(inverting && { inverting }),
  };
}

export function signalsOf({ inputs, outputs }: Circuit): Signal[] {
  const directions = new Map<string, Signal['direction']>(inputs.map(({ name }) => [name, 'in']));
  for (const { name } of outputs) directions.set(name, directions.has(name) ? 'inout' : 'out');
  return [...directions].map(([name, direction]) => ({ name, direction }));
}

/** The chains, then a wrapper chain. Each clock that races with another has a cell there, and the others always pulse. */
export function namedLayout(protocol: ScanProtocol): PatternShape {
  const { circuit, clocks, shiftClocks, captureLevels, held, setup } = protocol;
  const nameOf = (input: number): string => circuit.inputs[input].name;
  const chosen = new Set(protocol.racing.flat());
  const bidirectional = bidirectionalPins(circuit);
  const wrapper = circuit.inputs.flatMap(({ name: signal, supply }, input): WrapperCell[] => {
    if (clocks.has(input)) return chosen.has(input) ? [{ signal, role: 'clock', cycle: 0 }] : [];
    if (supply !== undefined || captureLevels.has(input)) return [];
    const roles = bidirectional.has(input) ? (['input', 'drive'] as const) : (['input'] as const);
    return roles.map((role) => ({ signal, role, cycle: 0 }));
  });
  const levelsOf = (levels: ReadonlyMap<number, Level | 'Z'>): SignalLevel[] =>
    circuit.inputs.flatMap(({ name: signal, supply }, input) => {
      const level = supply ?? levels.get(input);
      return level === undefined ? [] : { signal, level: `${level}` as const };
    });
  const scanIns = new Set(protocol.chains.map(({ scanIn }) => scanIn));
  const floating = [...bidirectional.keys()].filter((pin) => !scanIns.has(pin)).map((pin) => [pin, 'Z'] as const);
  const chains = namedChains(protocol);
  const design: ScanDesign = {
    signals: signalsOf(circuit),
    chains: wrapper.length > 0 ? [...chains, { name: 'wrapper', length: wrapper.length }] : chains,
    ...(wrapper.length > 0 && { wrapper }),
    captures: [
      {
        levels: levelsOf(new Map([...clocks, ...captureLevels])),
        pulses: [...clocks.keys()].filter((clock) => !chosen.has(clock)).map(nameOf),
      },
    ],
    ...(chains.length > 0 && {
      shift: {
        levels: levelsOf(new Map<number, Level | 'Z'>([...floating, ...protocol.shiftLevels, ...shiftClocks])),
        pulses: [...shiftClocks.keys()].map(nameOf),
      },
    }),
    ...(setup && { setup }),
    ...(held.length > 0 && { held }),
  };
  return shapeOf(circuit, chains.reduce((sum, { length }) => sum + length, 0) + wrapper.length, design);
}

/** Where a column's bit comes from: a column of the other layout, which may be inverted, or a constant. */
function originOf(from: ScanModel): (cell: CellWiring) => { column?: number; bit?: number } {
  const columns = new Map<FlipFlop | number, number>();
  for (const [column, cell] of from.cells.entries()) {
    if (cell.role === 'scan' || cell.role === 'input')
      columns.set(cell.role === 'scan' ? cell.flop : cell.input, column);
  }
  return (cell) => {
    if (cell.role === 'scan') {
      const column = columns.get(cell.flop);
      const source = from.cells[column ?? -1];
      return source?.role === 'scan' ? { column, bit: Number(source.inverted !== cell.inverted) } : {};
    }
    if (cell.role === 'unused') return { bit: cell.held };
    if (cell.role !== 'input') return { bit: 1 };
    if (columns.has(cell.input)) return { column: columns.get(cell.input), bit: 0 };
    const level = from.constants[0].levels.get(cell.input) ?? 'Z';
    return level === 'Z' ? {} : { bit: Number(level) };
  };
}

/** The same rows in other columns. `from` has one capture cycle, in which all clocks pulse and all pins are driven. */
export function moveColumns(rows: CubeSet, from: ScanModel, to: readonly CellWiring[]): CubeSet {
  const origins = to.map(originOf(from));
  const moved = createCubes(rows.vectors, to.length);
  for (let vector = 0; vector < rows.vectors; vector++) {
    const [care, value] = [careRow(rows, vector), valueRow(rows, vector)];
    const [newCare, newValue] = [careRow(moved, vector), valueRow(moved, vector)];
    for (let at = 0; at < origins.length; at++) {
      const { column, bit } = origins[at];
      if (bit === undefined || (column !== undefined && !getBit(care, column))) continue;
      setBit(newCare, at);
      if (bit ^ (column === undefined ? 0 : getBit(value, column))) setBit(newValue, at);
    }
  }
  return moved;
}
