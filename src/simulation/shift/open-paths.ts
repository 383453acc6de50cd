/** Sets the inputs that select the scan path in a multiplexer, where the patterns do not state them. */
import { NearCone, type Trial } from './near-cone.js';
import type { ShiftTracer } from './shift-tracer.js';

const MAX_SELECTS = 6;
/** Each round sets an input and traces all links again. */
const MAX_ROUNDS = 16;
/** One cell that cannot be linked means a refusal, unless it is in no chain. So few are tried. */
const MAX_FAILURES = 3;

/** Each free input near the node at each level, 1 first. */
export function singleTrials(tracer: ShiftTracer, cone: NearCone): Trial[] {
  const selects = cone.sources.filter((source) => tracer.isFree(source)).slice(0, MAX_SELECTS);
  return selects.flatMap((select): Trial[] => [[[select, 1]], [[select, 0]]]);
}

/** The trial that links the node to the source of the highest merit above 0. Two inputs are set only if one fails. */
function bestTrial(tracer: ShiftTracer, cone: NearCone, merit: (source: number) => number): Trial | undefined {
  const singles = singleTrials(tracer, cone);
  const pairs = singles.flatMap(([first]) =>
    singles.flatMap(([second]): Trial[] => (first[0] < second[0] ? [[first, second]] : [])),
  );
  for (const trials of [singles, pairs]) {
    const merits = trials.map((trial) => {
      const source = cone.followedUnder(trial);
      return source === undefined ? 0 : merit(source);
    });
    const best = Math.max(0, ...merits);
    if (best > 0) return trials[merits.indexOf(best)];
  }
  return undefined;
}

/** A cell may follow what no other does: best a stated scan-in pin, then the end of another piece of chain. */
function openScanIn(tracer: ShiftTracer, taker: number, loaded: Set<number>, taken: Set<number>): Trial | undefined {
  const { clock, implications, conditions } = tracer;
  const isBehindTaker = (flop: number): boolean => {
    let at: number | undefined = flop;
    for (let steps = 0; at !== undefined && at !== taker && steps < loaded.size; steps++) at = tracer.sourceNodeOf(at);
    return at === taker;
  };
  return bestTrial(tracer, new NearCone(clock.graph, implications, clock.flops[taker].after), (source) => {
    if (taken.has(source)) return 0;
    if (source >= clock.firstInput) return conditions.scanIns.has(source - clock.firstInput) ? 3 : 1;
    return loaded.has(source) && !isBehindTaker(source) ? 2 : 0;
  });
}

function openScanOut(tracer: ShiftTracer, last: number): Trial | undefined {
  for (const output of tracer.clock.outputs) {
    const cone = new NearCone(tracer.clock.graph, tracer.implications, output);
    const trial = cone.sources.includes(last) && bestTrial(tracer, cone, (source) => Number(source === last));
    if (trial) return trial;
  }
  return undefined;
}

function firstOpening(flops: number[], open: (flop: number) => Trial | undefined): Trial | undefined {
  for (const flop of flops.slice(0, MAX_FAILURES)) {
    const trial = open(flop);
    if (trial) return trial;
  }
  return undefined;
}

/** Leaves the tracer with the links that hold under the levels that it chose. */
export function openPaths(tracer: ShiftTracer, loaded: number[]): void {
  const { cells } = tracer;
  const inChains = new Set(loaded);
  tracer.followLinks();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const taken = new Set(loaded.flatMap((flop) => tracer.sourceNodeOf(flop) ?? []));
    const unlinked = loaded.filter((flop) => !cells[flop].source && cells[flop].obstacles.length === 0);
    const unseen = loaded.filter((flop) => cells[flop].source && !taken.has(flop) && cells[flop].shownAt.length === 0);
    const trial =
      firstOpening(unlinked, (taker) => openScanIn(tracer, taker, inChains, taken)) ??
      firstOpening(unseen, (last) => openScanOut(tracer, last));
    if (!trial) return;
    for (const [source, level] of trial) tracer.implications.assign(source, level);
    tracer.followLinks();
  }
}
