/** Weighs memory against test time. */

import { percent } from '../base/numbers.js';
import { cheapest } from '../base/search.js';
import { memoryBytes, type SizeOption } from './size-result.js';

/** A faster option is worth this much more memory than the least. */
const MEMORY_SLACK = 0.05;

/** The items that no other item equals or beats on every measure while beating it on one. Lower is better. */
export function paretoFront<T>(items: T[], measure: (item: T) => number[]): T[] {
  const measures = items.map(measure);
  const beats = (a: number[], b: number[]): boolean =>
    a.every((value, i) => value <= b[i]) && a.some((value, i) => value < b[i]);
  return items.filter((_, index) => !measures.some((other) => beats(other, measures[index])));
}

/** Marks the front and one recommended option on it, and gives the reason. `options` are in order of memory. */
export function markOptions(options: SizeOption[]): string {
  const front = paretoFront(options, (option) => [memoryBytes(option), option.run.seconds]);
  for (const option of front) option.pareto = true;
  // A streamed payload takes no memory, so by memory alone the answer would always be not to compress.
  if (front[0].stream) {
    cheapest(front, (option) => memoryBytes(option) * option.run.seconds).recommended = true;
    return 'the least product of memory and test time';
  }
  const small = front.filter((option) => memoryBytes(option) <= (1 + MEMORY_SLACK) * memoryBytes(front[0]));
  cheapest(small, ({ run }) => run.seconds).recommended = true;
  return `the fastest within ${percent(MEMORY_SLACK, 0)} of the least memory`;
}
