/**
 * Word-XOR linear expansion (Balakrishnan and Touba, 2003): each port word is k words of a table, picked by a
 * generator, XORed and rotated.
 *
 *   word 0   port words in a vector
 *   then, for each partition:
 *     its port words
 *     M << 20 | seed << 8 | k
 *     the table's M words
 *   then     0
 */
import { rotateRight } from '../../base/bits.js';
import { EFFORT_SCALE, type Format } from '../../coding/format.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { layOut } from '../../soc/layout.js';
import { createDraws, draw } from './generator.js';
import { halves, type Partition, partitions } from './partition.js';
import { SOLVABLE_LOAD, searchTable, type Table } from './search.js';

/** The generator's state as the assembly keeps it. The C decoder needs less. */
const WORK_BYTES = 268;
const MAX_TABLE_WORDS = 4095;
const DEFAULT_TABLE_WORDS = 2048;

/** No table is too small for one port word, given these many words to choose from. */
const MIN_TABLE_WORDS = 8;

/** The first usually wins, and then rules out most sizes for the rest. A tie goes to the smaller, faster k. */
const SEARCHED_K = [6, 5, 4, 3];

/** In numbers drawn and care bits counted, for the whole set at normal effort. */
const SEARCH_STEPS = 1.2e8;

interface Search {
  ks: number[];
  mostWords: number;
  stepsPerWord: number;
}

function* solvePartition(partition: Partition, search: Search): Generator<[Partition, Table]> {
  const budget = Math.max(1, search.stepsPerWord * partition.words);
  let best: Table | undefined;
  for (const k of search.ks) {
    const mostWords = best?.words.length ?? (partition.words > 1 ? search.mostWords : MAX_TABLE_WORDS);
    best = searchTable(partition, k, mostWords, best ? budget / 3 : budget) ?? best;
  }
  if (best) yield [partition, best];
  else for (const half of halves(partition)) yield* solvePartition(half, search);
}

export const xor: Format = {
  name: 'xor',
  summary: 'word-XOR linear expansion with the Mitchell-Moore generator',
  params: {
    k: { summary: 'table words XORed for each port word', min: 2, max: SOLVABLE_LOAD.length - 1 },
    table: { summary: "the most words in a partition's table", min: MIN_TABLE_WORDS, max: MAX_TABLE_WORDS },
  },
  variants: [{ k: 3 }, { k: 4, table: 128 }],
  slow: true,

  async encode({ cubes, geometry, params, effort, streamed, ramBudget, progress }) {
    const layout = layOut(geometry);
    const totalWords = layout.words * cubes.vectors;
    const ks = params.k ? [Number(params.k)] : SEARCHED_K;
    const room = streamed ? Math.floor((ramBudget - WORK_BYTES) / 4) : Number.POSITIVE_INFINITY;
    const mostWords = Number(params.table ?? Math.max(MIN_TABLE_WORDS, Math.min(DEFAULT_TABLE_WORDS, room)));
    const search = { ks, mostWords, stepsPerWord: (SEARCH_STEPS * EFFORT_SCALE[effort]) / totalWords };
    // Leaves room for the fullest lane, some deviations above the mean.
    const laneEquations = Math.max(1, SOLVABLE_LOAD[ks[0]] * (mostWords - 2.5 * Math.sqrt(mostWords)));

    const writer = new PayloadWriter();
    writer.word(layout.words);
    let done = 0;
    let largest = 0;
    let mostK = 0;
    for (const whole of partitions(layout, cubes, 32 * laneEquations)) {
      await progress(done / totalWords);
      for (const [partition, { k, seed, words }] of solvePartition(whole, search)) {
        writer.words([partition.words, (words.length << 20) | (seed << 8) | k]);
        writer.words(words);
        largest = Math.max(largest, words.length);
        mostK = Math.max(mostK, k);
      }
      done += whole.words;
    }
    writer.word(0);
    return {
      payload: writer.finish(),
      workBytes: WORK_BYTES,
      tableBytes: 4 * largest,
      params: { ...params, k: mostK },
    };
  },

  decode(payload, port) {
    const words = payload.next();
    let left = words;
    for (let count = payload.next(); count > 0; count = payload.next()) {
      const shape = payload.next();
      const table = payload.table(shape >>> 20);
      const k = shape & 0xff;
      const draws = draw(createDraws(count * (k + 1)), count * (k + 1), table.length, (shape >>> 8) & 0xfff);
      for (let first = 0; first < draws.length; first += k + 1) {
        let word = 0;
        for (let operand = first + 1; operand <= first + k; operand++) word ^= table[draws[operand]];
        port.write(rotateRight(word, draws[first]));
        if (--left > 0) continue;
        port.capture();
        left = words;
      }
    }
  },
};
