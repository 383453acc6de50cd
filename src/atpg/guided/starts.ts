/** Complete tests for refinement to begin with: new ones for some of the guides, and the relaxed one taken over. */
import { cheapest, range } from '../../base/search.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { type CubeSet, careBitsOf } from '../../patterns/cube-set.js';
import { adoptCubes, adoptVectors } from './adopt.js';
import type { Filling, Guide } from './guide.js';
import { Joiner } from './join.js';
import { Merger } from './merge.js';
import { VectorPool } from './vector-pool.js';
import type { GuidedVector, Workbench } from './workbench.js';

const ESTIMATED = { faults: 400, among: 1200 };
/** A guide whose vectors cost more to begin is tried only if they have this many times the room. */
const MORE_ROOM = 1.3;

/** A test for the wanted faults that was made without a guide. */
export interface RelaxedTest {
  cubes: CubeSet;
  /** As the format fills them. */
  applied: CubeSet;
}

export interface Start<F extends Filling> {
  bench: Workbench<F>;
  pool: VectorPool<F>;
  merger: Merger<F>;
  cost: number;
}

export interface StartOptions {
  wanted: FaultRows;
  relaxed: RelaxedTest;
  /** About how many vectors a new test will have. */
  expectedVectors: number;
  effort: number;
  report(done: number): Promise<void>;
}

/** By what it takes to begin a vector for each of the hardest faults, the cheapest first. */
function shortlist<F extends Filling>(benches: Workbench<F>[], wanted: FaultRows): Workbench<F>[] {
  if (benches.length === 1) return benches;
  const hardest = benches[0].targets.hardestFirst(wanted).subarray(0, ESTIMATED.among);
  const step = Math.ceil(hardest.length / ESTIMATED.faults);
  const sample = hardest.filter((_, at) => at % step === 0);
  const rated = benches.map((bench) => ({
    bench,
    cost: sample.reduce((sum, fault) => sum + bench.cheapestStart(fault).draft.cost, 0),
    room: bench.guide.open([]).room,
  }));
  const listed: typeof rated = [];
  for (const next of rated.sort((a, b) => a.cost - b.cost)) {
    if (listed.length === 0 || next.room > MORE_ROOM * listed[listed.length - 1].room) listed.push(next);
  }
  return listed.map(({ bench }) => bench);
}

async function completeByMerging<F extends Filling>(
  bench: Workbench<F>,
  vectors: GuidedVector<F>[],
  { wanted, report }: StartOptions,
): Promise<Start<F>> {
  const pool = new VectorPool(bench, bench.targets.longestFirst(wanted), vectors);
  const merger = new Merger(bench, pool);
  if (vectors.length === 0) await merger.addRandom();
  await merger.complete(Number.POSITIVE_INFINITY, (openShare) => report(1 - openShare));
  return { bench, pool, merger, cost: pool.review() };
}

async function completeByJoining<F extends Filling>(
  bench: Workbench<F>,
  joiner: Joiner<F>,
  options: StartOptions,
): Promise<Start<F>> {
  while (joiner.open.length > 0) {
    await joiner.step();
    await options.report(1 - Math.log(1 + joiner.open.length) / Math.log(1 + options.wanted.length));
  }
  return completeByMerging(bench, joiner.vectors, options);
}

function startAnew<F extends Filling>(bench: Workbench<F>, options: StartOptions): Promise<Start<F>> {
  if (bench.guide.strategy === 'merge') return completeByMerging(bench, [], options);
  return completeByJoining(bench, new Joiner(bench, options.wanted, options.expectedVectors, options.effort), options);
}

async function startFromRelaxed<F extends Filling>(benches: Workbench<F>[], options: StartOptions): Promise<Start<F>> {
  const { wanted, relaxed, effort, report } = options;
  const [first] = benches;
  if (first.guide.adopts === 'vectors') {
    return completeByMerging(first, await adoptVectors(first, wanted, relaxed.applied), options);
  }
  const cubes = range(0, relaxed.cubes.vectors - 1).map((cube) => careBitsOf(relaxed.cubes, cube));
  const costOfCubes = (guide: Guide<F>): number => cubes.reduce((sum, bits) => sum + guide.open(bits).cost, 0);
  const bench = cheapest(benches, ({ guide }) => costOfCubes(guide));
  const joiner = new Joiner(bench, wanted, cubes.length, effort);
  await adoptCubes(bench, joiner, relaxed.cubes, report);
  return completeByJoining(bench, joiner, options);
}

/** There is a bench for each guide. They are tried until one, or at great effort several, has brought no gain. */
export async function bestStart<F extends Filling>(benches: Workbench<F>[], options: StartOptions): Promise<Start<F>> {
  const listed = shortlist(benches, options.wanted);
  const inTurn = (turn: number): StartOptions => ({
    ...options,
    report: (done) => options.report((turn + done) / (1 + listed.length)),
  });
  let best = benches[0].guide.adopts && (await startFromRelaxed(benches, inTurn(0)));
  let patience = Math.ceil(Math.sqrt(options.effort));
  for (const [turn, bench] of listed.entries()) {
    const start = await startAnew(bench, inTurn(1 + turn));
    if (!best || start.cost < best.cost) best = start;
    else if (--patience === 0) break;
  }
  return best as Start<F>;
}
