/**
 * How bits move through the chains between two captures. A *route* is all that lies between one scan-in and one
 * scan-out of the port or tester: chains of the netlist, and cells that drive inputs. Bits are given as they were
 * shifted in, so that they stay the same along a route, whatever inverts them.
 */
import { getBit } from '../../base/bits.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import { type Link, type NetlistShift, X } from './shift-links.js';

export interface Routes {
  /** The cube's columns along each route, from its scan-in on. */
  columns: number[][];
  /** By column: 1 where the cube's value is the inverse of the bit that was shifted in. */
  flipped: Uint8Array;
}

/** The shift clocks that follow one capture, by route. */
export interface Clocks {
  /** What is shifted in, or `X`. */
  bits: number[][];
  /** When each of those clocks comes. Absent: all routes are clocked together. */
  times?: number[][];
}

export interface ShiftTraffic extends Routes {
  clocksAfter(vector: number): Clocks;
  /** The vectors that were loaded through joined chains. No proof rests on them. */
  joined?: ReadonlySet<number>;
  /** Whether bits that fall through a route without a capture are checked too. */
  checksPadding: boolean;
  /** Whether the chains shift backward for each vector's load, and lastly for the unload after them. Absent: never. */
  backward?: readonly boolean[];
}

export const turnRoutes = ({ columns, flipped }: Routes): Routes => ({
  columns: columns.map((along) => along.toReversed()),
  flipped,
});

export function bitAt(rows: CubeSet, row: number, cell: number): number {
  return getBit(careRow(rows, row), cell) ? getBit(valueRow(rows, row), cell) : X;
}

export const flip = (bit: number, inverts: number): number => (bit === X ? X : bit ^ inverts);

/** Finds cells and links on the routes. */
export class RouteMap {
  /** These three are by column. */
  readonly routeOf: Int32Array;
  readonly placeOf: Int32Array;
  /** 1 where the flip-flop holds the inverse of the bit that was shifted in. */
  readonly inverts: Uint8Array;

  constructor({ cells }: ScanModel, { columns, flipped }: Routes) {
    this.routeOf = new Int32Array(cells.length).fill(-1);
    this.placeOf = new Int32Array(cells.length);
    this.inverts = flipped.map((bit, column) => {
      const cell = cells[column];
      return bit ^ Number(cell.role === 'scan' && cell.inverted);
    });
    for (const [route, along] of columns.entries()) {
      for (const [place, column] of along.entries()) [this.routeOf[column], this.placeOf[column]] = [route, place];
    }
  }

  /** The place that a link feeds. One past the last is the route's scan-out. */
  placeAfter({ column, isScanOut }: Link): number {
    return this.placeOf[column] + Number(isScanOut);
  }

  /** 1 if the link's node has the inverse of the bit that passes. */
  invertsAtNode({ column, isScanOut, inverted }: Link): number {
    return this.inverts[column] ^ Number(isScanOut && inverted);
  }

  invertsAtSource(link: Link): number {
    return this.invertsAtNode(link) ^ Number(link.inverted);
  }
}

/** As a tester applies the vectors: all chains shift together, for as many clocks as the longest has cells. */
export function testerTraffic({ cells }: ScanModel, { chains }: NetlistShift, vectors: CubeSet): ShiftTraffic {
  const wired = new Map(cells.flatMap((cell, column) => (cell.role === 'scan' ? [[cell.flop, { cell, column }]] : [])));
  const flipped = new Uint8Array(cells.length);
  const columns = chains.map((chain) =>
    chain.cells.flatMap(({ flop, inverted }) => {
      const found = wired.get(flop);
      if (found) flipped[found.column] = Number(inverted !== found.cell.inverted);
      return found?.column ?? [];
    }),
  );
  const longest = columns.reduce((most, { length }) => Math.max(most, length), 0);
  const loadOf = (along: number[], vector: number): number[] =>
    Array.from({ length: longest }, (_, clock) => {
      const column: number | undefined = along[longest - 1 - clock];
      return column === undefined || vector === vectors.vectors
        ? X
        : flip(bitAt(vectors, vector, column), flipped[column]);
    });
  return {
    columns,
    flipped,
    checksPadding: false,
    clocksAfter: (vector) => ({ bits: columns.map((along) => loadOf(along, vector + 1)) }),
  };
}
