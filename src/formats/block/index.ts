/**
 * Block replacement (Jas and Touba, 1999): store only the blocks in which a vector differs from the one before.
 *
 *   word 0   blocks in a vector << 5 | b
 *   word 1   vectors
 *
 *   31      30 .. b        b-1 .. 0
 *   last    block number   new pattern
 */
import { lowMask } from '../../base/bits.js';
import { chosenFill, FILL_PARAM, fillCubes } from '../../coding/fill.js';
import { EFFORT_SCALE, type Format } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { type Blocks, createRuns, cutIntoBlocks, layOutBlocks } from './blocks.js';
import { improveOrder, nearestNeighbours } from './order.js';

const LAST = 1 << 31;

/**
 * A block is replaced only when a cube conflicts with the run of cubes before it. Each replacement word takes the
 * care bits of its whole run, which fills the X bits backwards, and `filled` gives the bits that the run leaves free.
 */
function replacementWords(blocks: Blocks, width: number, order: Uint32Array, filled?: Blocks): Uint32Array {
  const { count } = blocks;
  const runs = createRuns(1, count, 0);
  const runWord = new Int32Array(count).fill(-1);
  const writer = new PayloadWriter();
  const patterns: number[] = [];
  const replace = (vector: number, block: number): void => {
    runWord[block] = patterns.length;
    patterns.push((block << width) | (filled?.value[vector * count + block] ?? 0));
    runs.care[block] = 0;
    runs.value[block] = 0;
  };
  order.forEach((vector, place) => {
    const before = patterns.length;
    for (let block = 0, at = vector * count; block < count; block++, at++) {
      if ((blocks.value[at] ^ runs.value[block]) & blocks.care[at] & runs.care[block]) replace(vector, block);
    }
    // Only a word can end a vector. It may as well give some block a fresh start.
    if (patterns.length === before) replace(vector, place % count);
    patterns[patterns.length - 1] |= LAST;
    for (let block = 0, at = vector * count; block < count; block++, at++) {
      const word = runWord[block];
      runs.care[block] |= blocks.care[at];
      runs.value[block] |= blocks.value[at];
      if (word >= 0) patterns[word] = (patterns[word] & ~blocks.care[at]) | blocks.value[at];
    }
  });
  writer.words([(count << 5) | width, blocks.vectors]);
  writer.words(patterns);
  return writer.finish();
}

export const block: Format = {
  name: 'block',
  summary: 'block replacement: only the blocks that differ from the vector before',
  params: { fill: FILL_PARAM },
  variants: [{ fill: 'min-transition' }],

  async encode({ cubes, geometry, params, keepOrder, effort, progress }) {
    const layout = layOutBlocks(geometry);
    const blocks = cutIntoBlocks(layout, cubes);
    const fill = chosenFill(params);
    const filled = fill === 'zero' ? undefined : cutIntoBlocks(layout, fillCubes(cubes, fill));
    const orders = [givenOrder(cubes.vectors)];
    if (!keepOrder) {
      await progress(0.1);
      orders.push(nearestNeighbours(blocks, EFFORT_SCALE[effort]));
      await progress(0.5);
      orders.push(improveOrder(blocks, orders[1], EFFORT_SCALE[effort]));
    }
    const { order, payload } = orders
      .map((candidate) => ({ order: candidate, payload: replacementWords(blocks, layout.width, candidate, filled) }))
      .reduce((best, candidate) => (candidate.payload.length < best.payload.length ? candidate : best));
    return { payload, order, workBytes: 4 * blocks.count, tableBytes: 0, params: { fill } };
  },

  decode(payload, port) {
    const shape = payload.next();
    const width = shape & 31;
    const blocks = new Uint32Array(shape >>> 5);
    port.setWidth(width);
    for (let vectors = payload.next(); vectors > 0; ) {
      const word = payload.next();
      blocks[(word & ~LAST) >>> width] = word & lowMask(width);
      if (!(word & LAST)) continue;
      for (const pattern of blocks) port.write(pattern);
      port.capture();
      vectors--;
    }
    port.setWidth(32);
  },
};
