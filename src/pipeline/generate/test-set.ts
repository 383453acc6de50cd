/** What a core's image applies. The user's own patterns stay at `core.patterns`. */
import type { CubeSet } from '../../patterns/cube-set.js';
import type { Replayable } from '../encode/replay.js';
import type { LoadedCore } from '../load/load.js';

export interface TestSet {
  core: LoadedCore;
  /** The cubes that the payload stores. */
  cubes: CubeSet;
  /** `generated`: they are what `--relax` or `--random` left of the given ones. */
  origin: 'given' | 'generated';
  /** Pseudo-random vectors, which are applied before the cubes. */
  prelude: Replayable[];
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

export function keepsOrder({ plan, patterns }: LoadedCore): boolean {
  return plan.encoding.keepOrder || Boolean(patterns.design.orderReason);
}
