/** Scan that is built of plain flip-flops and multiplexers has no pins that tell of it, so its enable is searched for. */
import type { Level } from '../implications.js';
import { NearCone } from './near-cone.js';
import { singleTrials } from './open-paths.js';
import type { ShiftTracer } from './shift-tracer.js';

const SAMPLES = 8;
const MAX_CANDIDATES = 3;
const SCAN_ENABLE_NAME = /scan_?en|scan_?shift|shift_?en.*scan|(^|_)se(_?[nb])?$/i;

/** An input by its place in `Circuit.inputs`, with the level at which the chains shift. */
export interface ScanEnable {
  input: number;
  level: Level;
}

export const isNamedLikeScanEnable = (name: string): boolean => SCAN_ENABLE_NAME.test(name);

/**
 * The inputs that make at least half of a sample of the flip-flops copy one bit, best first. At its other level such an
 * input must load them with something else: a reset or a write enable is none.
 */
export function scanEnableCandidates(tracer: ShiftTracer, loaded: number[]): ScanEnable[] {
  const { graph, flops, firstInput } = tracer.clock;
  const step = Math.ceil(loaded.length / SAMPLES);
  const sample = loaded.filter((_, place) => place % step === 0);
  const votes = new Map<number, number>();
  for (const flop of sample) {
    const cone = new NearCone(graph, tracer.implications, flops[flop].after);
    for (const [[select, level]] of singleTrials(tracer, cone)) {
      const other: Level = level ? 0 : 1;
      if ((cone.followedUnder([[select, level]]) ?? flop) === flop) continue;
      if (cone.levelUnder([[select, other]]) !== undefined || cone.followedUnder([[select, other]]) === flop) continue;
      votes.set(2 * select + level, (votes.get(2 * select + level) ?? 0) + 1);
    }
  }
  return [...votes]
    .filter(([, count]) => 2 * count >= sample.length)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_CANDIDATES)
    .map(([key]) => ({ input: (key >> 1) - firstInput, level: (key & 1) as Level }));
}
