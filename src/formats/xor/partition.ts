/** Cuts the port words of a cube set into parts that are solved one at a time. */
import { popCount } from '../../base/bits.js';
import { type CubeSet, countCareBits } from '../../patterns/cube-set.js';
import { type Layout, placeVector } from '../../soc/layout.js';

/** A run of port words. Only those with care bits are listed. */
export interface Partition {
  words: number;
  careBits: number;
  index: number[];
  care: number[];
  value: number[];
}

/** Every trial of the search runs the generator over the whole partition. */
const MAX_WORDS = 1 << 20;

const emptyPartition = (): Partition => ({ words: 0, careBits: 0, index: [], care: [], value: [] });

/** About equal in care bits, with at most `mostCareBits` and a word's worth more in each. */
export function* partitions(layout: Layout, cubes: CubeSet, mostCareBits: number): Generator<Partition> {
  const total = countCareBits(cubes);
  const share = total / Math.max(1, Math.ceil(total / mostCareBits));
  const care = new Uint32Array(layout.words);
  const value = new Uint32Array(layout.words);
  let partition = emptyPartition();
  for (let vector = 0; vector < cubes.vectors; vector++) {
    placeVector(layout, cubes, vector, care, value);
    for (let word = 0; word < layout.words; word++) {
      if (
        partition.words === MAX_WORDS ||
        (care[word] !== 0 && partition.careBits > 0 && partition.careBits >= share)
      ) {
        yield partition;
        partition = emptyPartition();
      }
      if (care[word] !== 0) {
        partition.index.push(partition.words);
        partition.care.push(care[word] | 0);
        partition.value.push(value[word] | 0);
        partition.careBits += popCount(care[word]);
      }
      partition.words++;
    }
  }
  yield partition;
}

export function halves(partition: Partition): Partition[] {
  const middle = partition.words >>> 1;
  const parts = [emptyPartition(), emptyPartition()];
  parts[0].words = middle;
  parts[1].words = partition.words - middle;
  partition.index.forEach((index, i) => {
    const part = parts[index < middle ? 0 : 1];
    part.index.push(index < middle ? index : index - middle);
    part.care.push(partition.care[i]);
    part.value.push(partition.value[i]);
    part.careBits += popCount(partition.care[i]);
  });
  return parts;
}
