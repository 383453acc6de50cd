/** The generate stage. With `--relax` or `--random`, only what the faults need is stored. */

import { fillAtRandom } from '../../atpg/random-fill.js';
import type { Encoded } from '../../atpg/relax/encoder.js';
import { checkRelaxable, type RelaxOptions, relaxPatterns } from '../../atpg/relax/relax.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import { Random } from '../../base/random.js';
import { EFFORT_SCALE } from '../../coding/format.js';
import { type CubeSet, countCareBits, createCubes } from '../../patterns/cube-set.js';
import { Gate } from '../../simulation/circuit.js';
import { setHeldColumns } from '../../simulation/held-pins.js';
import { notesOn } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import { rank } from '../encode/choose.js';
import type { GeneratedCore } from '../encode/encode.js';
import { encode } from '../encode/encode.js';
import { type EncodedCore, encodeCore } from '../encode/encode-core.js';
import { appliedVectors } from '../encode/replay.js';
import type { LoadedCore } from '../load/load.js';
import type { NetlistSource } from '../load/responses.js';
import { checkModes } from '../plan/modes.js';
import { generates } from '../plan/plan.js';
import type { Recipe } from '../plan/recipes.js';
import { allVectors } from '../sign/sign.js';
import { gradeGiven } from './grade-given.js';
import { findHazard } from './hazard-check.js';
import { keepShift } from './keep-shift.js';
import { keepVerdict } from './keep-verdict.js';
import { randomPass } from './random-vectors.js';
import type { TestSet } from './test-set.js';
import { givenTests } from './test-set.js';

const MAX_RANDOM_CELLS = 2 ** 28;
/** Generated cubes are few, and leave little to the fill. Half as many again save 10% of the payload on s38584. */
const SPARE_SHARE = 0.5;
/** The stand-in counts on a random fill, which other formats lack, so their real payloads come out larger than its. */
const STAND_IN_SHORTFALL = 1.25;

const generatedTests = (core: LoadedCore, cubes: CubeSet): TestSet => ({
  core,
  cubes,
  origin: 'generated',
  prelude: [],
});

/** Every image has a decoder and a vector, even when the pseudo-random ones leave no fault. */
const atLeastOne = (cubes: CubeSet): CubeSet => (cubes.vectors > 0 ? cubes : createCubes(1, cubes.cells));

/** A format knows the cells by their places in the chains. */
function costsByCell(costs: Float32Array, order: number[] | undefined): Float32Array {
  if (!order) return costs;
  const byCell = new Float32Array(costs.length);
  for (let at = 0; at < costs.length; at++) {
    const place = at % order.length;
    byCell[at - place + order[place]] = costs[at];
  }
  return byCell;
}

async function relaxSettings(
  core: LoadedCore,
  netlist: NetlistSource,
  onProgress?: OnProgress,
): Promise<Omit<RelaxOptions<Encoded>, 'encode'>> {
  const graded = await gradeGiven(netlist, core.patterns.cubes, { onProgress });
  const { relax, randomVectors } = core.plan.generation;
  const random = (seed: number): CubeSet => appliedVectors(randomPass(core, randomVectors, seed));
  const spareVectors =
    core.plan.input.patterns === undefined ? Math.ceil(SPARE_SHARE * core.patterns.cubes.vectors) : 0;
  return { relax, graded, spareVectors, onProgress, random: randomVectors > 0 ? random : undefined };
}

/** A quick relaxation, for a stand-in format that costs a bit for each care bit, shows which format suits what is left. */
async function bestForStandIn(
  core: LoadedCore,
  netlist: NetlistSource,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<EncodedCore> {
  const { cubes } = await relaxPatterns(netlist.model, netlist.faults, core.patterns.cubes, {
    ...(await relaxSettings(core, netlist, onProgress)),
    effort: EFFORT_SCALE.quick,
    encode: async (set) => {
      const random = new Random(1);
      return { payloadBits: countCareBits(set), applied: fillAtRandom(set, () => random.word()) };
    },
  });
  const { choices } = await encode([generatedTests(core, atLeastOne(cubes))], soc, onProgress);
  return choices[0][0];
}

async function relaxCore(core: LoadedCore, soc: Soc, onProgress?: OnProgress): Promise<GeneratedCore> {
  const { generation, encoding } = core.plan;
  const { randomVectors } = generation;
  // The plan has made sure of a netlist.
  const netlist = core.responses as NetlistSource;
  checkRelaxable(netlist.model, core.patterns.cubes);
  if (randomVectors * core.patterns.cubes.cells > MAX_RANDOM_CELLS) {
    throw new ScanpackError(
      'limit-exceeded',
      `the pseudo-random vectors have more than ${grouped(MAX_RANDOM_CELLS)} cells together`,
    );
  }
  const relaxFor = (recipe: Recipe): Promise<GeneratedCore> => relaxForRecipe(core, netlist, recipe, soc, onProgress);
  const { recipes } = encoding;
  if (recipes.length === 1) return relaxFor(recipes[0]);
  const likely = await bestForStandIn(core, netlist, soc, onProgress);
  // The stand-in does not show what `linear` gains from its fill and from the spare vectors of generated patterns.
  const isGenerated = core.plan.input.patterns === undefined;
  const linear = isGenerated ? recipes.find(({ format }) => format.name === 'linear') : undefined;
  if (!linear || likely.format === linear.format) return relaxFor(likely.recipe);
  const filled = await relaxFor(linear);
  const beats = (rival: EncodedCore): boolean => rank([[filled.encoded, rival]], soc)[0][0] === filled.encoded;
  const expectedWords = Math.ceil(STAND_IN_SHORTFALL * likely.payload.length);
  if (beats({ ...likely, payload: new Uint32Array(expectedWords) })) return filled;
  const other = await relaxFor(likely.recipe);
  return beats(other.encoded) ? filled : other;
}

async function relaxForRecipe(
  core: LoadedCore,
  netlist: NetlistSource,
  recipe: Recipe,
  soc: Soc,
  onProgress?: OnProgress,
): Promise<GeneratedCore> {
  const { generation, encoding } = core.plan;
  const { randomVectors } = generation;
  const { model, faults } = netlist;
  const encodeTrial = async (cubes: CubeSet): Promise<Encoded & { core: EncodedCore }> => {
    const encoded = await encodeCore(generatedTests(core, setHeldColumns(cubes, model.cells)), recipe, soc);
    checkModes({ random: randomVectors > 0, restitching: encoded.stitching !== core.stitching });
    const { payload, order, format } = encoded;
    const costsAtPlaces = format.bitCosts?.bind(format, encoded);
    const bitCosts = costsAtPlaces && ((): Float32Array => costsByCell(costsAtPlaces(), core.stitching?.order));
    return { core: encoded, payloadBits: 32 * payload.length, applied: appliedVectors(encoded), order, bitCosts };
  };
  const settings = {
    ...(await relaxSettings(core, netlist, onProgress)),
    encode: encodeTrial,
    effort: EFFORT_SCALE[encoding.effort],
  };
  const { cubes, encoded, seed, notes } = await relaxPatterns(model, faults, core.patterns.cubes, settings);
  const stored = (encoded ?? (await encodeTrial(atLeastOne(cubes)))).core;
  const prelude = randomVectors > 0 ? [randomPass(core, randomVectors, seed)] : [];
  const relaxed = { ...stored, tests: { ...stored.tests, prelude } };
  const encodeCubes = async (set: CubeSet): Promise<EncodedCore> => (await encodeTrial(set)).core;
  const kept = model.graph.types.includes(Gate.unknown)
    ? await keepVerdict({ netlist, relaxed, encodeCubes }, onProgress)
    : { encoded: relaxed, notes: [] };
  const whole = keepShift(netlist, kept.encoded);
  const cautions =
    core.plan.input.patterns === undefined ? notes.filter((note) => !note.includes('the given patterns')) : notes;
  return { encoded: whole.encoded, notes: [...cautions, ...notesOn(core, [...kept.notes, ...whole.notes])] };
}

/** Generated cubes stay whole where relaxing them would let in a hazard that they avoid. */
async function relaxSafely(core: LoadedCore, soc: Soc, onProgress?: OnProgress): Promise<GeneratedCore> {
  const relaxed = await relaxCore(core, soc, onProgress);
  const hazard = core.search?.avoided.length ? findHazard(core, allVectors(relaxed.encoded)) : undefined;
  if (hazard === undefined) return relaxed;
  const { plan } = core;
  if (plan.generation.relax) {
    const generation = { ...plan.generation, relax: false };
    const whole = await relaxSafely({ ...core, plan: { ...plan, generation } }, soc, onProgress);
    const note = `the cubes are stored whole, since relaxed ones could cause ${hazard}`;
    return { ...whole, notes: [...whole.notes, ...notesOn(core, [note])] };
  }
  if (plan.generation.randomVectors > 0) {
    throw new ScanpackError('usage', `the pseudo-random vectors could cause ${hazard}: build without --random`);
  }
  // Only the chain test is left to have caused it, and the generated cubes have their own.
  const { choices } = await encode([givenTests(core)], soc, onProgress);
  return { encoded: choices[0][0], notes: [] };
}

/** Generated cubes are relaxed unasked, so too many to relax are no reason to fail. */
function wantsRelaxing({ plan, patterns, responses }: LoadedCore): boolean {
  const isUnasked = plan.input.patterns === undefined && plan.generation.randomVectors === 0;
  if (!isUnasked || responses.source !== 'netlist') return generates(plan.generation);
  try {
    checkRelaxable(responses.model, patterns.cubes);
    return generates(plan.generation);
  } catch (error) {
    if (error instanceof ScanpackError) return false;
    throw error;
  }
}

export async function generate(
  cores: LoadedCore[],
  soc: Soc,
  onProgress?: OnProgress,
): Promise<(TestSet | GeneratedCore)[]> {
  const generated: (TestSet | GeneratedCore)[] = [];
  for (const core of cores) {
    generated.push(wantsRelaxing(core) ? await relaxSafely(core, soc, onProgress) : givenTests(core));
  }
  return generated;
}
