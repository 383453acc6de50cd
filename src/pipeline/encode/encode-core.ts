/** Encodes one core's cubes with one recipe. */

import { lowestOne } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { stageProgress } from '../../base/progress.js';
import { startPool, workerCount } from '../../base/workers.js';
import type { Encoding, Format } from '../../coding/format.js';
import type { SignatureCheck } from '../../compaction/check.js';
import { type CubeSet, careRow, countCareBits, valueRow } from '../../patterns/cube-set.js';
import type { Core } from '../../soc/cores.js';
import { PowerMeter, type ShiftPower } from '../../soc/shift-power.js';
import type { Soc } from '../../soc/soc.js';
import { restitch } from '../../soc/stitching.js';
import type { PackOptions, Recipe } from '../plan/options.js';
import { type EncodeTask, runEncodeTask } from './encode-task.js';
import { ramBudget } from './ram-budget.js';
import { type Replayable, replay } from './replay.js';

export interface EncodedCore extends Encoding, Replayable {
  core: Core;
  format: Format;
  /** The parameters that were asked for, with which the same payload comes out again. */
  recipe: Recipe;
  /** The user's cubes, when the core's own are what relaxation left of them. */
  given?: CubeSet;
  /** Pseudo-random vectors that are applied first. */
  random?: Replayable;
  /** With this, the image compares a signature. */
  check?: SignatureCheck;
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

function taskFor({ patterns, port }: Core, { format, params }: Recipe, soc: Soc, options: PackOptions): EncodeTask {
  return {
    format: format.name,
    cubes: patterns.cubes,
    geometry: { kind: port.kind, chainLengths: port.chainLengths },
    params,
    keepOrder: Boolean(options.keepOrder || patterns.design.orderReason),
    effort: options.effort ?? 'normal',
    streamed: soc.tester !== undefined,
    ramBudget: ramBudget(format, soc),
  };
}

function encodedCore(core: Core, recipe: Recipe, { geometry, cubes }: EncodeTask, encoding: Encoding): EncodedCore {
  return { ...encoding, core, recipe, format: recipe.format, geometry, vectors: cubes.vectors };
}

export async function encodeCore(core: Core, recipe: Recipe, soc: Soc, options: PackOptions): Promise<EncodedCore> {
  const task = taskFor(core, recipe, soc, options);
  const progress = stageProgress(`packing ${task.format}`, options);
  return encodedCore(core, recipe, task, await recipe.format.encode({ ...task, progress }));
}

/** Below this, starting workers costs more than it saves. Above that, a copy of the cubes for each costs too much. */
const PARALLEL = { leastCareBits: 4000, leastRecipes: 4, mostRawBits: 2 ** 24 };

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
  core: Core,
  recipes: Recipe[],
  soc: Soc,
  options: PackOptions,
): Promise<(EncodedCore | Refusal)[]> {
  const { careBits, rawBits } = countPatterns(core.patterns.cubes);
  const workers = Math.min(workerCount(), recipes.length);
  const worthIt =
    recipes.length >= PARALLEL.leastRecipes && careBits >= PARALLEL.leastCareBits && rawBits <= PARALLEL.mostRawBits;
  if (workers < 2 || !worthIt) {
    const outcomes: (EncodedCore | Refusal)[] = [];
    for (const recipe of recipes) {
      outcomes.push(await encodeCore(core, recipe, soc, options).catch((error) => refusalOf(recipe, error)));
    }
    return outcomes;
  }
  const pool = await startPool('pipeline/encode/encode-task.js', runEncodeTask.name, workers);
  let done = 0;
  const encode = async (recipe: Recipe): Promise<EncodedCore> => {
    const task = taskFor(core, recipe, soc, options);
    const encoding: Encoding = await pool.run(task);
    options.onProgress?.({ stage: 'trying formats', done: ++done / recipes.length });
    return encodedCore(core, recipe, task, encoding);
  };
  try {
    return await Promise.all(recipes.map((recipe) => encode(recipe).catch((error) => refusalOf(recipe, error))));
  } finally {
    await pool.destroy();
  }
}

export async function tryEach(core: Core, recipes: Recipe[], soc: Soc, options: PackOptions): Promise<Attempts> {
  const outcomes = await attemptEach(core, recipes, soc, options);
  return {
    encodings: outcomes.filter((outcome) => 'payload' in outcome),
    refusals: outcomes.filter((outcome) => 'error' in outcome),
  };
}

/** As `tryEach`, but a refusal is an error. */
export async function encodeEach(
  core: Core,
  recipes: Recipe[],
  soc: Soc,
  options: PackOptions,
): Promise<EncodedCore[]> {
  const { encodings, refusals } = await tryEach(core, recipes, soc, options);
  if (refusals.length > 0) throw refusals[0].error;
  return encodings;
}

export function measurePower(encoded: EncodedCore): ShiftPower {
  const meter = new PowerMeter();
  replay(encoded, ({ cells }) => meter.add(cells, encoded.geometry.chainLengths));
  return meter.read();
}

/** The check of a payload for which no image is run. */
export function checkByDecoding(encoded: EncodedCore): void {
  const cubes = restitch(encoded.core.patterns.cubes, encoded.stitching);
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
