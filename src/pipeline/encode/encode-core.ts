/** Encodes one core's cubes with one recipe. */

import { lowestOne } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import type { OnProgress } from '../../base/progress.js';
import { stageProgress } from '../../base/progress.js';
import { startPool, workerCount } from '../../base/workers.js';
import type { Encoding, Format } from '../../coding/format.js';
import { type CubeSet, careRow, countCareBits, selectVectors, valueRow } from '../../patterns/cube-set.js';
import type { Soc } from '../../soc/soc.js';
import { restitch } from '../../soc/stitching.js';
import type { TestSet } from '../generate/test-set.js';
import { keepsOrder } from '../generate/test-set.js';
import { isStitched } from '../load/follow-netlist.js';
import { checkModes } from '../plan/modes.js';
import type { Recipe } from '../plan/recipes.js';
import { type EncodeTask, runEncodeTask } from './encode-task.js';
import { optionalPartBytes } from './optional-part.js';
import { ramBudget } from './ram-budget.js';
import { type Replayable, replay } from './replay.js';
import { checkTwoWay } from './two-way.js';

export interface EncodedCore extends Encoding, Replayable {
  tests: TestSet;
  format: Format;
  /** The parameters that were asked for, with which the same payload comes out again. */
  recipe: Recipe;
}

export interface PatternCounts {
  vectors: number;
  cells: number;
  careBits: number;
  rawBits: number;
}

export function countPatterns(cubes: CubeSet): PatternCounts {
  const { vectors, cells } = cubes;
  return { vectors, cells, careBits: countCareBits(cubes), rawBits: vectors * cells };
}

export function taskFor({ core, cubes }: TestSet, { format, params }: Recipe, soc: Soc): EncodeTask {
  return {
    format: format.name,
    cubes: restitch(cubes, core.stitching),
    geometry: { kind: core.port.kind, chainLengths: core.port.chainLengths, joins: core.port.joins },
    params,
    keepOrder: keepsOrder(core),
    effort: core.plan.encoding.effort,
    streamed: soc.tester !== undefined,
    ramBudget: ramBudget(format, soc),
    optionalPartBytes: optionalPartBytes(format, soc),
  };
}

export function encodedCore(
  tests: TestSet,
  recipe: Recipe,
  { geometry, cubes }: EncodeTask,
  encoding: Encoding,
): EncodedCore {
  checkModes({
    restitching: encoding.stitching !== undefined,
    launchOnShift: tests.core.patterns.design.launch?.kind === 'shift',
    stitchedNetlist: isStitched(tests.core.responses),
    filter: tests.core.port.compactor !== undefined,
  });
  if (encoding.isTwoWay) checkTwoWay(tests.core);
  const stitching = encoding.stitching ?? tests.core.stitching;
  return { ...encoding, stitching, tests, recipe, format: recipe.format, geometry, vectors: cubes.vectors };
}

export async function encodeCore(
  tests: TestSet,
  recipe: Recipe,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<EncodedCore> {
  const task = taskFor(tests, recipe, soc);
  const progress = stageProgress(`packing ${task.format}`, { onProgress });
  return encodedCore(tests, recipe, task, await recipe.format.encode({ ...task, progress }));
}

/** The same cubes with the same recipe, in a new order of the `places` at which they are applied now. */
export async function encodeReordered(encoded: EncodedCore, places: number[], soc: Soc): Promise<EncodedCore> {
  const { tests, recipe } = encoded;
  const order = places.map((place) => encoded.order?.[place] ?? place);
  const task = { ...taskFor({ ...tests, cubes: selectVectors(tests.cubes, order) }, recipe, soc), keepOrder: true };
  const encoding = await recipe.format.encode({ ...task, progress: stageProgress('reordering', {}) });
  return encodedCore(tests, recipe, task, { ...encoding, order });
}

/** Below this, starting workers costs more than it saves. Above that, a copy of the cubes for each costs too much. */
const PARALLEL = { minCareBits: 4000, minRecipes: 4, maxRawBits: 2 ** 24 };

/** A recipe that cannot take a set, which is past one of the format's limits or does not suit the parameters. */
export interface Refusal {
  recipe: Recipe;
  error: ScanpackError;
}

export interface Attempts {
  /** In the order of the recipes. */
  encodings: EncodedCore[];
  refusals: Refusal[];
}

function refusalOf(recipe: Recipe, thrown: unknown): Refusal {
  // An error loses its class on the way out of a worker.
  const { name, code, message } = thrown as ScanpackError;
  if (name !== 'ScanpackError') throw thrown;
  const error = new ScanpackError(code, message);
  if (code === 'limit-exceeded' || code === 'usage') return { recipe, error };
  throw error;
}

async function attemptEach(
  tests: TestSet,
  recipes: Recipe[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<(EncodedCore | Refusal)[]> {
  const { careBits, rawBits } = countPatterns(tests.cubes);
  const workers = Math.min(workerCount(), recipes.length);
  const worthIt =
    recipes.length >= PARALLEL.minRecipes && careBits >= PARALLEL.minCareBits && rawBits <= PARALLEL.maxRawBits;
  if (workers < 2 || !worthIt) {
    const outcomes: (EncodedCore | Refusal)[] = [];
    for (const recipe of recipes) {
      outcomes.push(await encodeCore(tests, recipe, soc, onProgress).catch((error) => refusalOf(recipe, error)));
    }
    return outcomes;
  }
  const pool = await startPool('pipeline/encode/encode-task.js', runEncodeTask.name, workers);
  let done = 0;
  const encode = async (recipe: Recipe): Promise<EncodedCore> => {
    const task = taskFor(tests, recipe, soc);
    const encoding: Encoding = await pool.run(task);
    onProgress?.({ stage: 'trying formats', done: ++done / recipes.length });
    return encodedCore(tests, recipe, task, encoding);
  };
  try {
    return await Promise.all(recipes.map((recipe) => encode(recipe).catch((error) => refusalOf(recipe, error))));
  } finally {
    await pool.destroy();
  }
}

export async function tryEach(tests: TestSet, recipes: Recipe[], soc: Soc, onProgress?: OnProgress): Promise<Attempts> {
  const outcomes = await attemptEach(tests, recipes, soc, onProgress);
  return {
    encodings: outcomes.filter((outcome) => 'payload' in outcome),
    refusals: outcomes.filter((outcome) => 'error' in outcome),
  };
}

/** The check of a payload for which no image is run. */
export function checkByDecoding(encoded: EncodedCore): void {
  const cubes = restitch(encoded.tests.cubes, encoded.stitching);
  const covered = new Uint8Array(cubes.vectors);
  const fail = (cause: string): never => {
    throw new ScanpackError('care-bit-mismatch', `the ${encoded.format.name} payload ${cause}`);
  };
  replay(encoded, ({ cells, loaded }, place) => {
    const vector = encoded.order?.[place] ?? place;
    const care = careRow(cubes, vector);
    const value = valueRow(cubes, vector);
    for (let word = 0; word < care.length; word++) {
      const wrong = care[word] & ((cells[word] ^ value[word]) | ~loaded[word]);
      if (wrong !== 0) fail(`gives the wrong value for vector ${vector}, cell ${32 * word + lowestOne(wrong)}`);
    }
    covered[vector] = 1;
  });
  if (covered.includes(0)) fail(`leaves out vector ${covered.indexOf(0)}`);
}
