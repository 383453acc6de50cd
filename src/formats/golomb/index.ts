/**
 * Golomb-coded runs of 0s (Chandra and Chakrabarty, 2001), of the vectors or of their differences. After the frame:
 *
 *   word 2   m << 1 | difference
 *   then     a codeword for each run
 */

import type { Effort, EncodeJob, Format } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { runCosts } from '../../coding/payload/bit-costs.js';
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import {
  decodeZeroRuns,
  forEachZeroRun,
  layOutForRuns,
  orderByZeroSeams,
  prefill,
  RUN_FILL_PARAM,
} from '../../coding/runs/run-lengths.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { toPortCubes } from '../../soc/layout.js';
import { golombBits, groupSizes, MAX_GROUP_SIZE, readGolomb, writeGolomb } from './code.js';
import { differenceVectors, orderByChanges } from './difference.js';

const CARE_CREDITS: Record<Effort, number[]> = {
  quick: [0.2],
  normal: [0, 0.1, 0.2, 0.3],
  thorough: [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5],
};

interface Plan {
  difference: boolean;
  order: Uint32Array;
  /** The vectors or their differences. */
  coded: CubeSet;
  m: number;
  bits: number;
}

function planFor(cubes: CubeSet, order: Uint32Array, difference: boolean, sizes: number[]): Plan {
  const coded = difference ? differenceVectors(cubes, order) : cubes;
  const runs = new Map<number, number>();
  forEachZeroRun(coded, order, (length) => runs.set(length, (runs.get(length) ?? 0) + 1));
  const [lengths, counts] = [[...runs.keys()], [...runs.values()]];
  const bitsBySize = sizes.map((m) => lengths.reduce((sum, length, i) => sum + counts[i] * golombBits(length, m), 0));
  const bits = Math.min(...bitsBySize);
  return { difference, order, coded, m: sizes[bitsBySize.indexOf(bits)], bits };
}

/** Orders to try besides the given one. They are made one at a time, since each takes a while on a large set. */
function* reorderings(cubes: CubeSet, { difference, m }: Plan, effort: Effort): Generator<Uint32Array> {
  if (difference) {
    for (const credit of CARE_CREDITS[effort]) yield orderByChanges(cubes, credit, effort);
  } else {
    // Every 0 costs 1 / m bits in any order. What can be saved is the rounding.
    yield orderByZeroSeams(cubes, (tail, head) => golombBits(tail + head, m) - head / m, effort);
  }
}

async function bestPlan(cubes: CubeSet, difference: boolean, job: EncodeJob): Promise<Plan> {
  const sizes = job.params.m === undefined ? groupSizes() : [Number(job.params.m)];
  let best = planFor(cubes, givenOrder(cubes.vectors), difference, sizes);
  for (const order of job.keepOrder ? [] : reorderings(cubes, best, job.effort)) {
    await job.progress(difference ? 0.6 : 0.3);
    const plan = planFor(cubes, order, difference, sizes);
    if (plan.bits < best.bits) best = plan;
  }
  return best;
}

export const golomb: Format = {
  name: 'golomb',
  summary: 'Golomb-coded runs of 0s, in the vectors or in their differences',
  params: {
    m: { summary: 'the group size', min: 1, max: MAX_GROUP_SIZE },
    difference: { summary: 'code each vector against the one before, kept in RAM', choices: ['off', 'on'] },
    fill: RUN_FILL_PARAM,
  },
  variants: [{ difference: 'off' }, { fill: 'min-transition' }],

  async encode(job) {
    const { cubes, geometry, params, ramBudget } = job;
    const layout = layOutForRuns(geometry);
    const fill = params.fill ?? 'shortest';
    const previousBytes = 4 * layout.words;
    const placed = toPortCubes(layout, prefill(cubes, fill));
    let best = await bestPlan(placed, params.difference === 'on', job);
    if (params.difference === undefined && previousBytes <= ramBudget) {
      const differences = await bestPlan(placed, true, job);
      if (differences.bits < best.bits) best = differences;
    }
    const { difference, order, coded, m } = best;
    const writer = startFramedPayload(layout, cubes.vectors);
    writer.word((m << 1) | Number(difference));
    forEachZeroRun(coded, order, (length) => writeGolomb(writer, length, m));
    return {
      payload: writer.finish(),
      order,
      workBytes: difference ? previousBytes : 0,
      tableBytes: 0,
      params: { m, difference: difference ? 'on' : 'off', fill },
    };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const header = payload.next();
    const previous = new Uint32Array(sink.words);
    const restore = (word: number, write: number): number => {
      previous[write] = header & 1 ? previous[write] ^ word : word;
      return previous[write];
    };
    decodeZeroRuns(sink, () => readGolomb(payload, header >>> 1), restore);
  },

  bitCosts(encoded) {
    const m = Number(encoded.params.m);
    const readRun = (payload: PayloadReader): number => readGolomb(payload, m);
    return runCosts(encoded, 3, readRun, (length) => golombBits(length, m));
  },
};
