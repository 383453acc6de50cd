import { planStars } from '../../atpg/stars/plan-stars.js';
import { countVectors, type Star } from '../../atpg/stars/star-code.js';
import type { OnProgress } from '../../base/progress.js';
import { EFFORT_SCALE } from '../../coding/format.js';
import { movableBits, starCode } from '../../coding/stars/code.js';
import { STARS } from '../../coding/stars/format.js';
import { MAX_VECTOR_WORDS, writeStars } from '../../coding/stars/payload.js';
import { type Layout, layOut } from '../../soc/layout.js';
import type { EncodedCore } from '../encode/encode-core.js';
import { limitsPower, powerError, replayPower } from '../encode/power.js';
import { appliedVectors } from '../encode/replay.js';
import type { LoadedCore } from '../load/load.js';
import type { NetlistSource } from '../load/responses.js';
import { gradeGiven } from './grade-given.js';
import { guardedModelOf } from './guarded-model.js';
import { generatedTests } from './test-set.js';

/** All vectors are simulated, and held in memory at two bits a cell. */
const MAX_CELLS = 2 ** 28;
const MAX_VECTORS = 2 ** 20;

/** The port bit of each of the cubes' cells, wherever the chains have it. */
function layoutOf({ port, stitching }: LoadedCore): Layout {
  const layout = layOut(port);
  const positions = layout.positions.slice();
  for (const [place, cell] of stitching?.order?.entries() ?? []) positions[cell] = layout.positions[place];
  return { ...layout, positions };
}

function storeStars(core: LoadedCore, stars: Star[], frozen: Readonly<Uint8Array>): Omit<EncodedCore, 'tests'> {
  const { kind, chainLengths } = core.port;
  return {
    ...writeStars(stars, movableBits(layoutOf(core), frozen)),
    format: STARS,
    recipe: { format: STARS, params: {} },
    geometry: { kind, chainLengths },
    stitching: core.stitching,
    vectors: countVectors(stars),
  };
}

/** Every vector stands as a cube, so that the run is held to all of them. */
export function encodeStars(core: LoadedCore, stars: Star[], frozen: Readonly<Uint8Array>): EncodedCore {
  const stored = storeStars(core, stars, frozen);
  return { ...stored, tests: { ...generatedTests(core, appliedVectors(stored)), centres: stars.length } };
}

/** `undefined` if none were found within the vectors and the power limits. */
export async function starsFor(
  core: LoadedCore,
  netlist: NetlistSource,
  maxVectors: number,
  onProgress?: OnProgress,
): Promise<EncodedCore | undefined> {
  const { patterns, plan } = core;
  const { effort, maxPower } = plan.encoding;
  const layout = layoutOf(core);
  if (layout.words > MAX_VECTOR_WORDS) return undefined;
  const model = guardedModelOf(core, netlist);
  const planned = await planStars(model, await gradeGiven(netlist, patterns.cubes, { onProgress }), patterns.cubes, {
    maxVectors: Math.min(maxVectors, MAX_VECTORS, Math.floor(MAX_CELLS / layout.bits)),
    effort: EFFORT_SCALE[effort],
    codeFor: (frozen) => starCode(layout, movableBits(layout, frozen)),
    // If each star keeps to the limit on the average, so do all together.
    accepts: limitsPower(maxPower)
      ? (star, frozen) => !powerError(replayPower(storeStars(core, [star], frozen)), maxPower)
      : undefined,
    onProgress,
  });
  return planned && encodeStars(core, planned.stars, planned.frozen);
}
