/** Takes over a test that was relaxed for the format. Its cubes are packed more tightly than one pass can pack them. */
import { range } from '../../base/search.js';
import type { FaultRows } from '../../faults/fault-table.js';
import { type CubeSet, careBitsOf, selectVectors } from '../../patterns/cube-set.js';
import type { CareBits, Filling } from './guide.js';
import type { Joiner } from './join.js';
import type { GuidedVector, Workbench } from './workbench.js';

/** A fault that the vectors to come would detect this often by luck is given no room. */
const ENOUGH_LUCK = 0.5;

/** For each of the `applied` vectors, by fault: tests for the faults that no other vector detects. */
export async function essentialTests<F extends Filling>(
  bench: Workbench<F>,
  wanted: FaultRows,
  applied: CubeSet,
): Promise<Map<number, CareBits>[]> {
  const vectors = range(0, applied.vectors - 1);
  const first = await bench.simulateCubes(wanted, applied);
  const fromEnd = await bench.simulateCubes(wanted, selectVectors(applied, vectors.toReversed()));
  const essentials = vectors.map((): number[] => []);
  for (const [place, fault] of wanted.entries()) {
    if (first[place] >= 0 && first[place] + fromEnd[place] === vectors.length - 1) essentials[first[place]].push(fault);
  }
  return vectors.map((vector) => testsWithin(bench, careBitsOf(applied, vector), essentials[vector]));
}

/** Each of the `applied` vectors keeps its fill. */
export async function adoptVectors<F extends Filling>(
  bench: Workbench<F>,
  wanted: FaultRows,
  applied: CubeSet,
): Promise<GuidedVector<F>[]> {
  const tests = await essentialTests(bench, wanted, applied);
  return bench.targets.basesOf(applied).map((base, vector) => ({
    ...vectorWith(bench, base, tests[vector]),
    filling: bench.guide.open(careBitsOf(applied, vector)).fill(bench.random),
  }));
}

/**
 * Each cube, the largest first, begins a vector with those of its faults that are still open. Other faults join it as
 * usual, so the later cubes shrink or go.
 */
export async function adoptCubes<F extends Filling>(
  bench: Workbench<F>,
  joiner: Joiner<F>,
  cubes: CubeSet,
  report: (done: number) => Promise<void>,
): Promise<void> {
  const bases = bench.targets.basesOf(cubes);
  const bits = bases.map((_, cube) => careBitsOf(cubes, cube));
  const smallestFirst = [...bits.keys()].sort((a, b) => bits[a].length - bits[b].length);
  const found = await bench.simulateCubes(joiner.open, selectVectors(cubes, smallestFirst));
  const rankOf = new Map(Array.from(joiner.open, (fault, place) => [fault, found[place]]));
  for (let rank = bits.length - 1; rank >= 0; rank--) {
    await report(1 - rank / bits.length);
    const cube = smallestFirst[rank];
    const own = joiner.open.filter((fault) => rankOf.get(fault) === rank);
    const vector = vectorWith(bench, bases[cube], testsWithin(bench, bits[cube], own));
    const isUnlucky = (fault: number): boolean => rank * bench.targets.luck[fault] < ENOUGH_LUCK;
    if (vector.tests.size > 0) await joiner.finish(vector, joiner.open.filter(isUnlucky));
  }
}

/** By fault: those of the `bits` that it needs. */
function testsWithin<F extends Filling>(
  bench: Workbench<F>,
  bits: CareBits,
  faults: Iterable<number>,
): Map<number, CareBits> {
  const cube = bench.impliedBy(bits);
  const tests = new Map<number, CareBits>();
  for (const fault of faults) {
    const test = bench.targets.trusts(fault) && bench.testWithin(cube, fault);
    if (test) tests.set(fault, test);
  }
  return tests;
}

function vectorWith<F extends Filling>(
  bench: Workbench<F>,
  base: CareBits,
  tests: Map<number, CareBits>,
): GuidedVector<F> {
  return bench.vectorOf(bench.draftOf(base, tests.values()), base, tests);
}
