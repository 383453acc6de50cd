/**
 * Segments and masks (Kim, "Test Data Compression for SoC Testing"): a block of vectors stores the cells on which they
 * agree once, and a mask that says which those are. `firmware/decoders/segment-mask.c` has the layout.
 */
import { getBit } from '../../base/bits.js';
import { chosenFill, FILL_PARAM, fillCubes } from '../../coding/fill.js';
import { EFFORT_SCALE, type Format } from '../../coding/format.js';
import { givenOrder, nearestNeighbourOrder } from '../../coding/orderings/ordering.js';
import type { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { type CubeSet, selectVectors, valueRow } from '../../patterns/cube-set.js';
import { layOutTightly, toPortCubes } from '../../soc/layout.js';
import { BlockCells, blockBits, type Partition, partition } from './partition.js';

/** Words of cubes to look at, in each ordering and in each partition. */
const STEPS = 8e6;
const MIN_OPEN = 12;
const PATIENCES = [0.7, 1, 1.3];

/**
 * Grows a block with the vector that disputes the fewest cells, until one more would cost over `patience` times the
 * block's bits per vector.
 */
function blockwiseOrder(cubes: CubeSet, patience: number, comparisons: number): Uint32Array {
  const block = new BlockCells(cubes);
  let size = 0;
  const costs = {
    costOf: (vector: number): number => block.disputedWith(vector),
    append(vector: number): void {
      const before = blockBits(cubes.cells, size, block.disputed);
      block.add(vector);
      const added = blockBits(cubes.cells, ++size, block.disputed) - before;
      if (added * (size - 1) <= patience * before) return;
      block.clear().add(vector);
      size = 1;
    },
  };
  return nearestNeighbourOrder(cubes.vectors, costs, comparisons);
}

function writeBlock(writer: PayloadWriter, placed: CubeSet, filled: CubeSet, vectors: Uint32Array): void {
  const block = new BlockCells(placed);
  for (const vector of vectors) block.add(vector);
  vectors.forEach((vector, place) => {
    const row = valueRow(filled, vector);
    writer.bits(place === 0 ? 1 : 0, 1);
    for (let bit = 0; bit < placed.cells; bit++) {
      const [zero, one] = [getBit(block.zeros, bit), getBit(block.ones, bit)];
      if (place === 0) writer.bits(1 - (zero & one), 1);
      if (place === 0 || zero & one) writer.bits(zero === one ? getBit(row, bit) : one, 1);
    }
  });
}

export const segmentMask: Format = {
  name: 'segment-mask',
  summary: 'blocks of vectors that store their common cells once, under a mask',
  params: { fill: FILL_PARAM },
  variants: [{ fill: 'min-transition' }],

  async encode({ cubes, geometry, params, keepOrder, effort, progress }) {
    const layout = layOutTightly(geometry);
    const placed = toPortCubes(layout, cubes);
    const comparisons = (STEPS * EFFORT_SCALE[effort]) / placed.stride;
    const mostOpen = Math.max(MIN_OPEN, comparisons / cubes.vectors);
    const patiences = keepOrder || comparisons < 2 * cubes.vectors ? [] : PATIENCES;
    let order = givenOrder(cubes.vectors);
    let best: Partition = await partition(placed, mostOpen, (done) => progress(done / (1 + patiences.length)));
    for (const [tried, patience] of patiences.entries()) {
      const other = blockwiseOrder(placed, patience, comparisons);
      const report = (done: number): Promise<void> => progress((1 + tried + done) / (1 + patiences.length));
      const found = await partition(selectVectors(placed, other), mostOpen, report);
      if (found.bits < best.bits) [best, order] = [found, other];
    }

    const fill = chosenFill(params);
    const filled = toPortCubes(layout, fillCubes(cubes, fill));
    const writer = startFramedPayload(layout, cubes.vectors);
    for (const [block, start] of best.starts.entries()) {
      writeBlock(writer, placed, filled, order.subarray(start, best.starts[block + 1]));
    }
    const notes = best.optimal
      ? []
      : [
          'there are too many vectors to try every way of cutting them into blocks: a higher --effort may give a smaller payload',
        ];
    return { payload: writer.finish(), order, workBytes: 8 * layout.words, tableBytes: 0, params: { fill }, notes };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const masked: number[] = [];
    const value: number[] = [];
    while (sink.vectorsLeft > 0) {
      const first = payload.bits(1);
      for (let bit = 0; bit < sink.width * sink.words; bit++) {
        if (first) masked[bit] = payload.bits(1);
        if (first || !masked[bit]) value[bit] = payload.bits(1);
        sink.put(value[bit], 1);
      }
    }
  },
};
