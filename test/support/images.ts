/** Builds and runs images in memory. */

import { findFormat } from '../../src/formats/registry.js';
import { cubeToString } from '../../src/patterns/cube-set.js';
import { encodeCore } from '../../src/pipeline/encode/encode-core.js';
import { givenTests } from '../../src/pipeline/generate/test-set.js';
import { linkCores } from '../../src/pipeline/link/link.js';
import { load } from '../../src/pipeline/load/load.js';
import { planBuild } from '../../src/pipeline/plan/plan.js';
import { runImage } from '../../src/pipeline/run/run-image.js';
import { sign } from '../../src/pipeline/sign/choose-compactor.js';
import { prove } from '../../src/pipeline/stages.js';

export const patternsOf = (cubes, design = {}) => ({ cubes, design, notes: [] });
export const stringsOf = (cubes) => Array.from({ length: cubes.vectors }, (_, vector) => cubeToString(cubes, vector));

/** One core, loaded as `build` would with these options. */
export async function loadTests(patterns, options = {}) {
  const { soc, cores } = planBuild(patterns, options);
  const [core] = await load(cores);
  return { soc, tests: givenTests(core) };
}

export async function encodeFor(cubes, format, { params = {}, ...options } = {}) {
  const { soc, tests } = await loadTests(patternsOf(cubes), { effort: 'quick', ...options });
  return { soc, encoded: await encodeCore(tests, { format: findFormat(format), params }, soc) };
}

/** Signs, links and runs once, with the tester as given. */
export async function runEncoded(encoded, soc, options = {}) {
  const linked = linkCores(await sign([encoded], soc), soc, options.tester?.ringWords);
  return { ...linked, ...(await runImage(linked, options)) };
}

export async function proveFormat(cubes, format, options = {}) {
  const { soc, encoded } = await encodeFor(cubes, format, options);
  return { soc, ...(await prove([encoded], soc)) };
}

/** The error that a promise is rejected with. */
export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('it should have failed')),
    (error) => error,
  );
