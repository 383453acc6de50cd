/**
 * Finds a small table for one partition.
 *
 * All k operands of a word share one rotation, so each of the table's 32 bit lanes is a system of its own, and the
 * fullest lane decides the table's size. Counting the lanes' equations is far cheaper than solving them. The search
 * therefore tries many sizes and seeds, and solves only those that spread the care bits evenly.
 */

import { getBit, lowestOne, popCount, rotateRight } from '../../base/bits.js';
import { solveSparse } from '../../gf2/batch.js';
import { createDraws, draw } from './generator.js';
import type { Partition } from './partition.js';

export interface Table {
  k: number;
  seed: number;
  words: Uint32Array;
}

/** The equations for each unknown up to which a large random system of k-XORs can be solved, by k. */
export const SOLVABLE_LOAD = [0, 0, 0.45, 0.917, 0.976, 0.992, 0.997, 0.999, 0.999];

/** A small system can be lucky. */
const LUCK_IN_EQUATIONS = 2;

function countLanes(partition: Partition, draws: Uint16Array, k: number, counts: Int32Array): number {
  const { index, care } = partition;
  counts.fill(0);
  for (let i = 0; i < index.length; i++) {
    const rotation = draws[index[i] * (k + 1)];
    for (let left = care[i]; left !== 0; left &= left - 1) counts[(lowestOne(left) + rotation) & 31]++;
  }
  return Math.max(...counts);
}

function solveLane(
  partition: Partition,
  draws: Uint16Array,
  k: number,
  size: number,
  lane: number,
): Uint32Array | undefined {
  const terms: number[] = [];
  const sums: number[] = [];
  for (let i = 0; i < partition.index.length; i++) {
    const first = partition.index[i] * (k + 1);
    const bit = lane - draws[first];
    if (!(rotateRight(partition.care[i], bit) & 1)) continue;
    for (let operand = first + 1; operand <= first + k; operand++) terms.push(draws[operand]);
    sums.push(rotateRight(partition.value[i], bit) & 1);
  }
  return solveSparse(size, k, terms, sums);
}

/** How far a lane's count typically is from the mean. */
function laneDeviation({ care }: Partition): number {
  return Math.sqrt(care.reduce((sum, word) => sum + (popCount(word) / 32) * (1 - popCount(word) / 32), 0));
}

/** The size rises as `budget` is spent, and ever faster beyond it. Gives up past `mostWords`. */
export function searchTable(partition: Partition, k: number, mostWords: number, budget: number): Table | undefined {
  const load = SOLVABLE_LOAD[k];
  const mean = partition.careBits / 32;
  const deviation = laneDeviation(partition);
  const firstSize = Math.max(1, (mean + deviation) / load);
  const span = 1 + (deviation + 0.01 * mean) / load;
  const drawCount = partition.words * (k + 1);
  const trialCost = Math.min(budget / 8, Math.max(budget / (100 * firstSize), drawCount + partition.careBits + 500));
  const buffer = createDraws(drawCount);
  const counts = new Int32Array(32);

  for (let trial = 0, spent = 0; ; trial++, spent += trialCost) {
    const stage = spent / budget;
    const size = Math.floor(firstSize + span * (stage < 1 ? stage : stage ** 4));
    if (size > mostWords) return undefined;
    const seed = trial % size;
    const draws = draw(buffer, drawCount, size, seed);
    if (countLanes(partition, draws, k, counts) > load * size + (size < 500 ? LUCK_IN_EQUATIONS : 0)) continue;

    const words = new Uint32Array(size);
    const fullestFirst = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
    const solved = fullestFirst.every((lane) => {
      const solution = solveLane(partition, draws, k, size, lane);
      spent += Math.min(budget / 50, size ** 3 / 5000);
      if (solution) for (let word = 0; word < size; word++) words[word] |= getBit(solution, word) << lane;
      return solution;
    });
    if (solved) return { k, seed, words };
  }
}
