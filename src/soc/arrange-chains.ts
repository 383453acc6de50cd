/**
 * Puts a netlist's chains on the port's, for patterns that do not say how their cells are chained. A chain of the
 * netlist stays whole. Several can follow each other in one of the port's, and the cells that drive inputs go anywhere.
 */

import { ScanpackError } from '../base/errors.js';
import { counted } from '../base/numbers.js';
import type { FlipFlop } from '../simulation/circuit.js';
import type { NetlistChain } from '../simulation/shift/netlist-chains.js';
import type { CellWiring } from '../simulation/wiring.js';
import type { Stitching } from './stitching.js';

export interface Arrangement {
  chainLengths: readonly number[];
  /** `undefined` when the cubes are in the right order as they are. */
  stitching: Stitching | undefined;
}

/** A netlist's chain, or one cell that drives an input. */
interface Piece {
  /** The cubes' cells, the one next to scan-out first. */
  columns: number[];
  inverted: boolean[];
  inverting: boolean;
}

const lengthOf = (pieces: Piece[]): number => pieces.reduce((sum, { columns }) => sum + columns.length, 0);

/** Cuts the row of pieces into the port's chains, unless a cut falls inside a piece. */
function cutInOrder(pieces: Piece[], lengths: readonly number[]): Piece[][] | undefined {
  const groups: Piece[][] = [];
  let next = 0;
  for (const length of lengths) {
    const first = next;
    let room = length;
    while (room > 0) room -= pieces[next++].columns.length;
    if (room < 0) return undefined;
    groups.push(pieces.slice(first, next));
  }
  return groups;
}

/** The longest chain first, each where it leaves the least room. */
function packInto(chains: Piece[], inputs: Piece[], lengths: readonly number[]): Piece[][] | undefined {
  const groups = lengths.map((): Piece[] => []);
  const room = [...lengths];
  for (const chain of chains.toSorted((a, b) => b.columns.length - a.columns.length)) {
    const fitting = room.filter((left) => left >= chain.columns.length);
    if (fitting.length === 0) return undefined;
    const group = room.indexOf(Math.min(...fitting));
    groups[group].push(chain);
    room[group] -= chain.columns.length;
  }
  const left = [...inputs];
  return groups.map((group, at) => [...left.splice(0, room[at]), ...group]);
}

/** Lengths for `count` chains, as even as the netlist's chains allow. */
function lengthsFor(chains: Piece[], inputs: number, count: number): number[] {
  const lengths = Array<number>(count).fill(0);
  const sizes = [
    ...chains.map(({ columns }) => columns.length).sort((a, b) => b - a),
    ...Array<number>(inputs).fill(1),
  ];
  for (const size of sizes) lengths[lengths.lastIndexOf(Math.min(...lengths))] += size;
  return lengths;
}

function stitchingOf(groups: Piece[][]): Stitching | undefined {
  const order = groups.flat().flatMap(({ columns }) => columns);
  const inverted: number[] = [];
  const invertingChains: number[] = [];
  for (const [chain, group] of groups.entries()) {
    let arrivesInverted = false;
    for (const piece of group.toReversed()) {
      for (const [at, column] of piece.columns.entries())
        if (piece.inverted[at] !== arrivesInverted) inverted.push(column);
      arrivesInverted = arrivesInverted !== piece.inverting;
    }
    if (arrivesInverted) invertingChains.push(chain);
  }
  const stitching = {
    ...(order.some((column, place) => column !== place) && { order }),
    ...(inverted.length > 0 && { inverted: inverted.sort((a, b) => a - b) }),
    ...(invertingChains.length > 0 && { invertingChains }),
  };
  return Object.keys(stitching).length > 0 ? stitching : undefined;
}

/** With `exact`, the user gave the very `lengths`; otherwise only their number counts. */
export function arrangeChains(
  netlistChains: NetlistChain[],
  cells: CellWiring[],
  lengths: readonly number[],
  exact: boolean,
): Arrangement {
  const columnOf = columnsOfFlops(cells);
  const chains = netlistChains.map(({ cells: fromScanIn, inverting }): Piece => {
    const chained = fromScanIn.toReversed();
    const columns = chained.map(({ flop }) => columnOf.get(flop) as number);
    return { columns, inverted: chained.map(({ inverted }) => inverted), inverting };
  });
  const inputs = cells.flatMap(({ role }, column): Piece[] =>
    role === 'scan' ? [] : [{ columns: [column], inverted: [false], inverting: false }],
  );
  const inColumnOrder = [...inputs, ...chains].sort((a, b) => a.columns[0] - b.columns[0]);
  const groups =
    cutInOrder(inColumnOrder, lengths) ??
    packInto(chains, inputs, exact ? lengths : lengthsFor(chains, inputs.length, lengths.length));
  if (groups?.every((group) => group.length > 0)) {
    return { chainLengths: groups.map(lengthOf), stitching: stitchingOf(groups) };
  }
  const own = [inputs.length, ...chains.map(({ columns }) => columns.length)].filter((length) => length > 0);
  throw new ScanpackError(
    'usage',
    `the port's ${counted(lengths.length, 'chain')} would cut a scan chain of the netlist, which has ${counted(chains.length, 'chain')}\n` +
      `  with the inputs' cells in a chain of their own, port.chains is [${own.join(', ')}]`,
  );
}

export function columnsOfFlops(cells: CellWiring[]): Map<FlipFlop, number> {
  return new Map(cells.flatMap((cell, column) => (cell.role === 'scan' ? [[cell.flop, column] as const] : [])));
}
