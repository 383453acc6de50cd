/** Takes over a test that was relaxed for the format. Its cubes are packed more tightly than one pass can pack them. */
import type { FaultRows } from '../../faults/fault-table.js';
import { type CubeSet, careBitsOf, selectVectors } from '../../patterns/cube-set.js';
import type { CareBits, Filling } from './guide.js';
import type { Joiner } from './join.js';
import type { GuidedVector, Workbench } from './workbench.js';

/** A fault that the vectors to come would detect this often by luck is given no room. */
const ENOUGH_LUCK = 0.5;

/** Each of the `applied` vectors keeps its fill, and gets tests for the faults that no other detects. */
export async function adoptVectors<F extends Filling>(
  bench: Workbench<F>,
  wanted: FaultRows,
  applied: CubeSet,
): Promise<GuidedVector<F>[]> {
  const first = await bench.simulateCubes(wanted, applied);
  const bases = bench.targets.basesOf(applied);
  const fromEnd = await bench.simulateCubes(wanted, selectVectors(applied, [...bases.keys()].reverse()));
  const essentials = bases.map((): number[] => []);
  for (const [place, fault] of wanted.entries()) {
    if (first[place] >= 0 && first[place] + fromEnd[place] === bases.length - 1) essentials[first[place]].push(fault);
  }
  return bases.map((base, vector) => {
    const bits = careBitsOf(applied, vector);
    const filling = bench.guide.open(bits).fill(bench.random);
    return { ...vectorWithin(bench, base, bits, essentials[vector]), filling };
  });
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
    const vector = vectorWithin(bench, bases[cube], bits[cube], own);
    const isUnlucky = (fault: number): boolean => rank * bench.targets.luck[fault] < ENOUGH_LUCK;
    if (vector.tests.size > 0) await joiner.finish(vector, joiner.open.filter(isUnlucky));
  }
}

/** With those of the `bits` that the faults need. */
function vectorWithin<F extends Filling>(
  bench: Workbench<F>,
  base: CareBits,
  bits: CareBits,
  faults: Iterable<number>,
): GuidedVector<F> {
  const cube = bench.impliedBy(bits);
  const tests = new Map<number, CareBits>();
  for (const fault of faults) {
    const test = bench.targets.trusts(fault) && bench.testWithin(cube, fault);
    if (test) tests.set(fault, test);
  }
  return bench.vectorOf(bench.draftOf(base, tests.values()), base, tests);
}
