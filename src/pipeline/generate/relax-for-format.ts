/** Relaxes a core's cubes for one format, whose fill they then count on. */

import type { Encoded } from '../../atpg/relax/encoder.js';
import { type RelaxOptions, relaxPatterns } from '../../atpg/relax/relax.js';
import type { OnProgress } from '../../base/progress.js';
import { EFFORT_SCALE } from '../../coding/format.js';
import { type CubeSet, createCubes } from '../../patterns/cube-set.js';
import { Gate } from '../../simulation/circuit.js';
import { setHeldColumns } from '../../simulation/held-pins.js';
import { notesOn } from '../../soc/cores.js';
import type { Soc } from '../../soc/soc.js';
import type { GeneratedCore } from '../encode/encode.js';
import { type EncodedCore, encodeCore } from '../encode/encode-core.js';
import { appliedVectors } from '../encode/replay.js';
import type { LoadedCore } from '../load/load.js';
import type { NetlistSource } from '../load/responses.js';
import { checkModes } from '../plan/modes.js';
import { hasOwnPatterns } from '../plan/plan.js';
import type { Recipe } from '../plan/recipes.js';
import { gradeGiven } from './grade-given.js';
import { keepShift } from './keep-shift.js';
import { keepVerdict } from './keep-verdict.js';
import { randomPass } from './random-vectors.js';
import { generatedTests } from './test-set.js';

/** Generated cubes are few, and leave little to the fill. Half as many again save 10% of the payload on s38584. */
const SPARE_SHARE = 0.5;

/** Every image has a decoder and a vector, even when the pseudo-random ones leave no fault. */
export const atLeastOne = (cubes: CubeSet): CubeSet => (cubes.vectors > 0 ? cubes : createCubes(1, cubes.cells));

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

export async function relaxSettings(
  core: LoadedCore,
  netlist: NetlistSource,
  onProgress?: OnProgress,
): Promise<Omit<RelaxOptions<Encoded>, 'encode'>> {
  const graded = await gradeGiven(netlist, core.patterns.cubes, { onProgress });
  const { relax, randomVectors, addsNoVectors } = core.plan.generation;
  const random = (seed: number): CubeSet => appliedVectors(randomPass(core, randomVectors, seed));
  const isOwn = hasOwnPatterns(core.plan);
  const spareVectors = isOwn && !addsNoVectors ? Math.ceil(SPARE_SHARE * core.patterns.cubes.vectors) : 0;
  return { relax, graded, spareVectors, isOwn, onProgress, random: randomVectors > 0 ? random : undefined };
}

export async function relaxForRecipe(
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
    const entryCosts =
      format.entryCosts &&
      ((fixed: number): Float32Array | undefined => {
        const costs = format.entryCosts?.(encoded, fixed);
        return costs && costsByCell(costs, core.stitching?.order);
      });
    const applied = appliedVectors(encoded);
    return { core: encoded, payloadBits: 32 * payload.length, applied, order, bitCosts, entryCosts };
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
    ? await keepVerdict({ netlist, relaxed, soc, encodeCubes }, onProgress)
    : { encoded: relaxed, notes: [] };
  const whole = keepShift(netlist, kept.encoded);
  return { encoded: whole.encoded, notes: [...notes, ...notesOn(core, [...kept.notes, ...whole.notes])] };
}
