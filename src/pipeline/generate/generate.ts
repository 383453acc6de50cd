/** `--relax` and `--random`: stores only what the faults need, in a format that is chosen for what is left. */

import { fillAtRandom } from '../../atpg/random-fill.js';
import type { Encoded } from '../../atpg/relax/encoder.js';
import { type RelaxOptions, relaxPatterns } from '../../atpg/relax/relax.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { EFFORT_SCALE } from '../../coding/format.js';
import type { FaultTable } from '../../faults/fault-table.js';
import { type CubeSet, countCareBits, createCubes } from '../../patterns/cube-set.js';
import type { ScanModel } from '../../simulation/scan-model.js';
import type { Core } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import { chooseFormats, type Ranking } from '../encode/choose.js';
import { type EncodedCore, encodeCore } from '../encode/encode-core.js';
import { appliedVectors } from '../encode/replay.js';
import type { CoreTest } from '../load/responses.js';
import { type PackOptions, type Recipe, recipesFor } from '../plan/options.js';
import { randomStage } from './random-vectors.js';

export interface ShrinkOptions extends PackOptions {
  /** Free the bits that no stuck-at fault needs. Takes a netlist. */
  relax?: boolean;
  /** Apply this many pseudo-random vectors first, and store only what they leave. Takes a netlist. */
  random?: number;
}

const MAX_RANDOM_CELLS = 2 ** 28;
const MAX_RANDOM_VECTORS = 2 ** 20;

export const shrinks = ({ relax, random }: ShrinkOptions): boolean => Boolean(relax || random);

export function checkShrinkOptions(options: ShrinkOptions & { netlist?: string }, soc: Soc): void {
  const { random = 0 } = options;
  if (!Number.isInteger(random) || random < 0 || random > MAX_RANDOM_VECTORS) {
    throw new ScanpackError('usage', `--random takes 0 to ${grouped(MAX_RANDOM_VECTORS)} vectors`);
  }
  if (!shrinks(options)) return;
  if (!(soc.cores ?? [options]).every(({ netlist }) => netlist !== undefined)) {
    throw new ScanpackError('usage', `--relax and --random need ${soc.cores ? "every core's netlist" : '--netlist'}`);
  }
  if (soc.tester?.onOverflow === 'reorder') {
    throw new ScanpackError(
      'usage',
      'another order would change the fill that --relax and --random count on: pause or slow the tester',
    );
  }
}

/** The expected responses and the note on filled patterns were about the given vectors. */
const withCubes = (core: Core, cubes: CubeSet): Core => ({
  ...core,
  patterns: { cubes, design: core.patterns.design, notes: [] },
});

/** Which format suits what relaxation leaves. A quick pass finds that out, with a stand-in that costs a bit for each care bit. */
async function chooseRecipe(
  core: Core,
  model: ScanModel,
  faults: FaultTable,
  soc: Soc,
  options: ShrinkOptions,
): Promise<Recipe> {
  const recipes = recipesFor(options);
  if (recipes.length === 1) return recipes[0];
  const { cubes } = await relaxPatterns(model, faults, core.patterns.cubes, {
    ...relaxSettings(core, options),
    effort: EFFORT_SCALE.quick,
    encode: async (set) => {
      const random = new Random(1);
      return { payloadBits: countCareBits(set), applied: fillAtRandom(set, () => random.word()) };
    },
  });
  const { choices } = await chooseFormats([withCubes(core, atLeastOne(cubes))], soc, options);
  return choices[0][0].recipe;
}

/** Every image has a decoder and a vector, even when the pseudo-random ones leave no fault. */
const atLeastOne = (cubes: CubeSet): CubeSet => (cubes.vectors > 0 ? cubes : createCubes(1, cubes.cells));

function relaxSettings(
  { port }: Core,
  { relax = false, random, onProgress }: ShrinkOptions,
): Omit<RelaxOptions<Encoded>, 'encode'> {
  return { relax, onProgress, random: random ? (seed) => appliedVectors(randomStage(port, random, seed)) : undefined };
}

async function shrinkCore(
  core: Core,
  model: ScanModel,
  faults: FaultTable,
  soc: Soc,
  options: ShrinkOptions,
): Promise<[EncodedCore, string[]]> {
  const { random = 0, effort = 'normal' } = options;
  if (random * core.patterns.cubes.cells > MAX_RANDOM_CELLS) {
    throw new ScanpackError(
      'limit-exceeded',
      `the pseudo-random vectors have more than ${grouped(MAX_RANDOM_CELLS)} cells together`,
    );
  }
  const recipe = await chooseRecipe(core, model, faults, soc, options);
  const encode = async (cubes: CubeSet): Promise<Encoded & { core: EncodedCore }> => {
    const encoded = await encodeCore(withCubes(core, cubes), recipe, soc, { ...options, onProgress: undefined });
    if (random && encoded.stitching)
      throw new ScanpackError('usage', '--random does not go with a parameter that restitches the chains');
    const { payload, order, format } = encoded;
    const bitCosts = format.bitCosts?.bind(format, encoded);
    return { core: encoded, payloadBits: 32 * payload.length, applied: appliedVectors(encoded), order, bitCosts };
  };
  const settings = { ...relaxSettings(core, options), encode, effort: EFFORT_SCALE[effort] };
  const { cubes, encoded, seed, notes } = await relaxPatterns(model, faults, core.patterns.cubes, settings);
  const stored = (encoded ?? (await encode(atLeastOne(cubes)))).core;
  return [
    { ...stored, given: core.patterns.cubes, random: random ? randomStage(stored.geometry, random, seed) : undefined },
    notes,
  ];
}

export async function shrinkCores(
  cores: Core[],
  tests: (CoreTest | undefined)[],
  soc: Soc,
  options: ShrinkOptions,
): Promise<Ranking> {
  const choice: EncodedCore[] = [];
  const notes = new Set<string>();
  for (const [index, core] of cores.entries()) {
    const { model, faults } = tests[index] as CoreTest & { source: 'netlist' };
    const [encoded, said] = await shrinkCore(core, model, faults, soc, options);
    choice.push(encoded);
    for (const note of said) notes.add(note);
  }
  return { choices: [choice], notes: [...notes] };
}
