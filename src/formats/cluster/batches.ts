/** Cuts a cube set into batches that are searched one at a time, which keeps time and memory linear. */
import { countOnes, lowestOne } from '../../base/bits.js';
import { type CubeSet, careRow } from '../../patterns/cube-set.js';
import type { CareList } from './cost-model.js';

export const MAX_BATCH_CARE_BITS = 1 << 20;
/** Also the longest group, which a control word must be able to count. */
const MAX_BATCH_VECTORS = 1536;

export interface ClusterBatch {
  /** The number of its first vector in the cube set. */
  first: number;
  vectors: CareList[];
  /** The cells that hold a care bit in some vector. The care lists number them by their place here. */
  cells: number[];
  careBits: number;
}

/** No vector may hold more than `MAX_BATCH_CARE_BITS`. */
export function* cutBatches(cubes: CubeSet): Generator<ClusterBatch> {
  const placeOf = new Int32Array(cubes.cells).fill(-1);
  let batch: ClusterBatch = { first: 0, vectors: [], cells: [], careBits: 0 };
  for (let vector = 0; vector < cubes.vectors; vector++) {
    const care = careRow(cubes, vector);
    const list = new Int32Array(countOnes(care));
    if (batch.vectors.length === MAX_BATCH_VECTORS || batch.careBits + list.length > MAX_BATCH_CARE_BITS) {
      yield batch;
      for (const cell of batch.cells) placeOf[cell] = -1;
      batch = { first: vector, vectors: [], cells: [], careBits: 0 };
    }
    let listed = 0;
    for (let word = 0; word < cubes.stride; word++) {
      for (let left = care[word] | 0; left !== 0; left &= left - 1) {
        const cell = 32 * word + lowestOne(left);
        if (placeOf[cell] < 0) placeOf[cell] = batch.cells.push(cell) - 1;
        list[listed++] = 2 * placeOf[cell] + ((cubes.value[vector * cubes.stride + word] >>> cell) & 1);
      }
    }
    batch.vectors.push(list);
    batch.careBits += list.length;
  }
  yield batch;
}
