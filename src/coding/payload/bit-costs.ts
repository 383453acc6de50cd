/**
 * Tells relaxation which bits a payload pays most for: the ends of runs (pinpoint relaxation) and rare slices
 * (selective don't-care identification). It works from the payload, so that an encoding stays plain data.
 */
import type { ChainGeometry } from '../../chip/scan-port.js';
import { layOut } from '../../soc/layout.js';
import type { Encoding, Format } from '../format.js';
import { cutSlices, distinctCubes } from '../slices/slices.js';
import { PayloadReader } from './payload-reader.js';
import { PayloadWriter } from './payload-writer.js';

type Encoded = Encoding & { geometry: ChainGeometry };

/** Joining two runs may gain nothing at once, and still bring a later gain nearer. */
const MIN_RUN_COST = 0.5;

/** The costs of a framed payload's cells, charged by their place among the port bits of all vectors. */
class CellCosts {
  readonly costs: Float32Array;
  readonly width: number;
  readonly places: number;
  private readonly cells: number;
  private readonly cellAt: Int32Array;

  constructor(private readonly encoded: Encoded) {
    const [shape, vectors] = encoded.payload;
    const { width, bits, positions } = layOut(encoded.geometry, (shape & 31) + 1, shape >>> 5);
    this.width = width;
    this.places = vectors * bits;
    this.cells = positions.length;
    this.costs = new Float32Array(vectors * this.cells);
    this.cellAt = new Int32Array(bits).fill(-1);
    for (const [cell, position] of positions.entries()) this.cellAt[position] = cell;
  }

  charge(place: number, cost: number): void {
    const turn = Math.floor(place / this.cellAt.length);
    const cell = this.cellAt[place % this.cellAt.length];
    if (cell >= 0) this.costs[(this.encoded.order?.[turn] ?? turn) * this.cells + cell] = cost;
  }
}

/** The gain table of pinpoint relaxation: the bits saved when the bit between two runs joins them. */
export function joiningGain(before: number, after: number, codewordBits: (length: number) => number): number {
  return codewordBits(before) + codewordBits(after) - codewordBits(before + 1 + after);
}

/** For a payload whose runs start at word `firstWord`. */
export function runCosts(
  encoded: Encoded,
  firstWord: number,
  readRun: (payload: PayloadReader) => number,
  codewordBits: (length: number) => number,
): Float32Array {
  const cells = new CellCosts(encoded);
  const payload = new PayloadReader(encoded.payload.subarray(firstWord));
  let before = readRun(payload);
  for (let place = before; place < cells.places; place += 1 + before) {
    const after = readRun(payload);
    cells.charge(place, Math.max(MIN_RUN_COST, joiningGain(before, after, codewordBits)));
    before = after;
  }
  return cells.costs;
}

/** What each slice's code takes beyond that of a frequent one. `uses` descend. */
type ExtraBits = (uses: number[]) => number[];

/** For statistical codes, where a slice is frequent if its codeword is no longer than the average. */
const bitsOverAverage: ExtraBits = (uses) => {
  const total = uses.reduce((sum, count) => sum + count);
  const average = uses.reduce((sum, count) => sum + count * Math.log2(total / count), 0) / total;
  return uses.map((count) => Math.log2(total / count) - average);
};

/** The bits of a rare slice share its longer code and its part of a table entry. */
export function sliceCosts(format: Format, encoded: Encoded, bits: number, extraBits = bitsOverAverage): Float32Array {
  const cells = new CellCosts(encoded);
  const shifted = new PayloadWriter();
  const ignore = (): void => {};
  const write = (word: number): void => shifted.bits(word, cells.width);
  format.decode(new PayloadReader(encoded.payload), { setWidth: ignore, write, capture: ignore });
  const value = shifted.finish();
  const stream = { vectors: 1, cells: cells.places, stride: value.length, care: value, value };
  const { counts, indexOf } = distinctCubes(cutSlices(stream, bits));
  const ranked = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
  const costOf = new Float32Array(counts.length);
  extraBits(ranked.map((slice) => counts[slice])).forEach((extra, rank) => {
    if (extra > 1e-6) costOf[ranked[rank]] = extra / bits + 1 / counts[ranked[rank]];
  });
  for (let place = 0; place < cells.places; place++) cells.charge(place, costOf[indexOf[Math.floor(place / bits)]]);
  return cells.costs;
}
