/** Relaxes a core's cubes, for the format that suits them if the plan leaves that open. */

import { fillAtRandom } from '../../atpg/random-fill.js';
import { checkRelaxable, relaxPatterns } from '../../atpg/relax/relax.js';
import { ScanpackError } from '../../base/errors.js';
import { grouped } from '../../base/numbers.js';
import type { OnProgress } from '../../base/progress.js';
import { Random } from '../../base/random.js';
import { EFFORT_SCALE } from '../../coding/format.js';
import { countCareBits } from '../../patterns/cube-set.js';
import { notesOn } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import { rank } from '../encode/choose.js';
import type { GeneratedCore } from '../encode/encode.js';
import { encode } from '../encode/encode.js';
import { type EncodedCore, encodeCore } from '../encode/encode-core.js';
import type { LoadedCore } from '../load/load.js';
import type { NetlistSource } from '../load/responses.js';
import { hasOwnPatterns } from '../plan/plan.js';
import type { Recipe } from '../plan/recipes.js';
import { allVectors } from '../sign/sign.js';
import { improveByGuides } from './guide-core.js';
import { findHazard } from './hazard-check.js';
import { atLeastOne, relaxForRecipe, relaxSettings } from './relax-for-format.js';
import { generatedTests, givenTests } from './test-set.js';

const MAX_RANDOM_CELLS = 2 ** 28;
/** The stand-in counts on a random fill, which other formats lack, so their real payloads come out larger than its. */
const STAND_IN_SHORTFALL = 1.25;
/** Beyond this payload, relaxing for a slow format at normal effort takes many minutes. */
const MANY_WORDS = 1024;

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
  const isLong =
    likely.format.slow &&
    likely.payload.length > MANY_WORDS &&
    encoding.effort === 'normal' &&
    hasOwnPatterns(core.plan);
  const hasty = { ...core, plan: { ...core.plan, encoding: { ...encoding, effort: 'quick' as const } } };
  const relaxForLikely = (): Promise<GeneratedCore> =>
    relaxForRecipe(isLong ? hasty : core, netlist, likely.recipe, soc, onProgress);
  // The stand-in does not show what a linear format gains from its fill and from the spare vectors of generated patterns.
  const linear = hasOwnPatterns(core.plan) ? recipes.find(({ format }) => format.suitsGenerated) : undefined;
  if (!linear || likely.format === linear.format) return relaxForLikely();
  const filled = await relaxFor(linear);
  const beats = (rival: EncodedCore): boolean => rank([[filled.encoded, rival]], soc)[0][0] === filled.encoded;
  const expectedWords = Math.ceil(STAND_IN_SHORTFALL * likely.payload.length);
  if (beats({ ...likely, payload: new Uint32Array(expectedWords) })) return filled;
  // Relaxation encodes many times over, so a slow format must first do better on the cubes that are there.
  if (
    likely.format.slow &&
    beats(await encodeCore(generatedTests(core, filled.encoded.tests.cubes), likely.recipe, soc))
  )
    return filled;
  const other = await relaxForLikely();
  return beats(other.encoded) ? filled : other;
}

/** Generated cubes stay whole where relaxing them would let in a hazard that they avoid. */
async function relaxWithoutHazards(core: LoadedCore, soc: Soc, onProgress?: OnProgress): Promise<GeneratedCore> {
  const relaxed = await relaxCore(core, soc, onProgress);
  const hazard = core.search?.avoided.length ? findHazard(core, allVectors(relaxed.encoded)) : undefined;
  if (hazard === undefined) return relaxed;
  const { plan } = core;
  if (plan.generation.relax) {
    const generation = { ...plan.generation, relax: false };
    const whole = await relaxWithoutHazards({ ...core, plan: { ...plan, generation } }, soc, onProgress);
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

export async function relaxSafely(core: LoadedCore, soc: Soc, onProgress?: OnProgress): Promise<GeneratedCore> {
  return improveByGuides(await relaxWithoutHazards(core, soc, onProgress), soc, onProgress);
}
