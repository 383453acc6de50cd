/** The words that the linear decompressor must produce: run words, flags, codewords and uncoded blocks. */
import { indexBits, lowMask, wordsFor } from '../../base/bits.js';
import { cheapest, range } from '../../base/search.js';
import type { HuffmanCode } from '../../coding/codebooks/huffman-code.js';
import { type Blocks, BYPASS, type Coding } from './code.js';
import { UNCODED } from './groups.js';

export const MODE_FIELD_BITS = 3;

/** Vectors that follow each other in one mode. */
interface Run {
  mode: number;
  vectors: Uint32Array;
}

export interface Runs {
  runs: Run[];
  /** The care bits of a run's word. */
  mask: number;
}

/** Each run's word has a count as wide as gives the fewest care bits in all; longer runs are split. */
export function findRuns(modeOf: Uint8Array, order: Uint32Array): Runs {
  const whole: Run[] = [];
  for (let start = 0, end = 1; start < order.length; end++) {
    if (end < order.length && modeOf[order[end]] === modeOf[order[start]]) continue;
    whole.push({ mode: modeOf[order[start]], vectors: order.subarray(start, end) });
    start = end;
  }
  const modeBits = indexBits(1 + whole.reduce((most, { mode }) => Math.max(most, mode), 0));
  const countBits = cheapest(range(0, indexBits(order.length)).reverse(), (bits) =>
    whole.reduce((sum, { vectors }) => sum + (modeBits + bits) * Math.ceil(vectors.length / 2 ** bits), 0),
  );
  const runs: Run[] = [];
  for (const { mode, vectors } of whole) {
    for (let at = 0; at < vectors.length; at += 2 ** countBits) {
      runs.push({ mode, vectors: vectors.subarray(at, at + 2 ** countBits) });
    }
  }
  return { runs, mask: (lowMask(countBits) << MODE_FIELD_BITS) | lowMask(modeBits) };
}

/** A block takes the same words whatever its flag says, so the flag of an all-X block is X too. */
export function streamWords(
  { cubes, perVector }: Blocks,
  { groupOf }: Coding,
  huffman: HuffmanCode,
  { runs, mask }: Runs,
): { care: Uint32Array; value: Uint32Array } {
  const flagWords =
    runs.reduce((sum, run) => sum + (run.mode === BYPASS ? 0 : run.vectors.length), 0) * wordsFor(perVector);
  const care = new Uint32Array(runs.length + flagWords + cubes.care.length);
  const value = new Uint32Array(care.length);
  let at = 0;
  const addVector = (vector: number, flagged: boolean): void => {
    for (let place = 0, flagsAt = 0; place < perVector; place++, at += cubes.stride) {
      if (flagged && place % 32 === 0) flagsAt = at++;
      const block = vector * perVector + place;
      const group = groupOf[block];
      if (group !== UNCODED) {
        care[flagsAt] |= 1 << place;
        value[flagsAt] |= 1 << place;
        care[at] = lowMask(huffman.lengths[group]);
        value[at] = huffman.codewords[group];
        continue;
      }
      for (let word = 0; word < cubes.stride; word++) {
        care[at + word] = cubes.care[block * cubes.stride + word];
        value[at + word] = cubes.value[block * cubes.stride + word];
        if (flagged && care[at + word] !== 0) care[flagsAt] |= 1 << place;
      }
    }
  };
  for (const { mode, vectors } of runs) {
    care[at] = mask;
    value[at++] = ((vectors.length - 1) << MODE_FIELD_BITS) | mode;
    for (const vector of vectors) addVector(vector, mode !== BYPASS);
  }
  return { care, value };
}
