/** Builds and runs images in memory. */

import { findFormat } from '../../src/formats/registry.js';
import { cubeToString } from '../../src/patterns/cube-set.js';
import { encodeCore } from '../../src/pipeline/encode/encode-core.js';
import { prove } from '../../src/pipeline/prove.js';
import { loadCores } from '../../src/soc/cores.js';
import { resolveSoc } from '../../src/soc/resolve-soc.js';

export const patternsOf = (cubes, design = {}) => ({ cubes, design, notes: [] });
export const stringsOf = (cubes) => Array.from({ length: cubes.vectors }, (_, vector) => cubeToString(cubes, vector));

export async function encodeFor(cubes, format, { soc: socOptions, params = {}, ...options } = {}) {
  const soc = resolveSoc(socOptions);
  const [core] = await loadCores(patternsOf(cubes), soc);
  const encoded = await encodeCore(core, { format: findFormat(format), params }, soc, { effort: 'quick', ...options });
  return { soc, encoded };
}

export async function proveFormat(cubes, format, options = {}) {
  const { soc, encoded } = await encodeFor(cubes, format, options);
  return { soc, ...(await prove([encoded], soc, { effort: 'quick', ...options })) };
}

/** The error that a promise is rejected with. */
export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('it should have failed')),
    (error) => error,
  );
