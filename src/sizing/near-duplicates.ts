/** Many of a format's variants come out almost alike. */

import { memoryBytes, type SizeOption } from './size-result.js';

/** In memory and in test time. */
export const NEARLY_ALIKE = 0.03;

function areAlike(a: SizeOption, b: SizeOption): boolean {
  const isNear = (x: number, y: number): boolean => Math.abs(x - y) <= NEARLY_ALIKE * Math.min(x, y);
  const kindOf = ({ format, cpu, chains, stream }: SizeOption): string =>
    [format, cpu, chains, stream?.testerMhz].join();
  return kindOf(a) === kindOf(b) && isNear(memoryBytes(a), memoryBytes(b)) && isNear(a.run.seconds, b.run.seconds);
}

/** Groups of options, each led by its best, in the order that `options` has those. */
export function foldOptions(options: SizeOption[]): SizeOption[][] {
  const merit = ({ recommended, pareto }: SizeOption): number => Number(recommended) + Number(pareto);
  const groups: SizeOption[][] = [];
  for (const option of options.toSorted((a, b) => merit(b) - merit(a))) {
    const group = groups.find(([best]) => areAlike(best, option));
    if (group) group.push(option);
    else groups.push([option]);
  }
  return groups.sort(([a], [b]) => options.indexOf(a) - options.indexOf(b));
}
