/** What a core's image applies. The user's own patterns stay at `core.patterns`. */

import type { GradedTest } from '../../atpg/top-up/graded-test.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import type { EncodedCore } from '../encode/encode-core.js';
import type { Replayable } from '../encode/replay.js';
import type { LoadedCore } from '../load/load.js';

export interface TestSet {
  core: LoadedCore;
  /** The cubes that the payload stores. */
  cubes: CubeSet;
  /** `generated`: they are what `--relax` or `--random` left of the given ones. */
  origin: 'given' | 'generated';
  /** With stars: how many are stored. The cubes are then all the vectors that those give. */
  centres?: number;
  /** For a compactor with selects, by cube: the cells that the test generator wants observed. */
  observed?: number[][];
  /** Pseudo-random vectors, which are applied before the cubes. */
  prelude: Replayable[];
  /** With unknown responses: the image of the unrelaxed cubes, whose verdict's faults are to be kept. */
  unrelaxed?: GradedTest;
  /** Once it is signed: cubes for the faults that the compactor would hide. They come after the prelude. */
  topUp?: EncodedCore;
}

export function givenTests(core: LoadedCore): TestSet {
  return { core, cubes: core.patterns.cubes, origin: 'given', prelude: [] };
}

export function generatedTests(core: LoadedCore, cubes: CubeSet): TestSet {
  return { core, cubes, origin: 'generated', prelude: [] };
}

export function preludeVectors({ prelude }: TestSet): number {
  return prelude.reduce((sum, { vectors }) => sum + vectors, 0);
}

/** All that are applied before the cubes. */
export function leadingVectors(tests: TestSet): number {
  return preludeVectors(tests) + (tests.topUp?.vectors ?? 0);
}

export function keepsOrder({ plan, patterns }: LoadedCore): boolean {
  return plan.encoding.keepOrder || Boolean(patterns.design.orderReason);
}
