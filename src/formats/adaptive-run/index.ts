/**
 * Runs of 0s and runs of 1s (Jung and Chong, 2002). After the frame, each run is its value and an FDR codeword. With
 * two-way chains, each vector is shifted in from the end that takes less power.
 */

import type { EncodeJob, Format } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { layOutForRuns, prefill, RUN_FILL_PARAM } from '../../coding/runs/run-lengths.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import { toPortCubes } from '../../soc/layout.js';
import { bitCosts } from './costs.js';
import { chooseDirections, groupSizes, mirrorCubes } from './direction.js';
import { DirectionMeter } from './direction-meter.js';
import { fillLongerRuns } from './fill.js';
import { orderByOpenRun } from './order.js';
import { RunParser } from './parse.js';
import { decodeRuns, RunWriter } from './payload.js';

const filled = (cubes: CubeSet, fill: string | number): CubeSet =>
  fill === 'longer-run' ? fillLongerRuns(cubes) : prefill(cubes, fill);

/** The first vector goes forward, so that a test starts alike with any payload. */
function directionsFor({ cubes, geometry, params, keepOrder }: EncodeJob, fill: string | number): boolean[] {
  if (params.direction !== 'best') return Array(cubes.vectors).fill(false);
  // The shortest fill is not known until the runs are, and it also changes value seldom.
  const rated = fill === 'shortest' ? 'min-transition' : fill;
  const isBackward = chooseDirections(cubes, geometry.chainLengths, (set) => filled(set, rated));
  if (keepOrder || !isBackward.includes(false)) isBackward[0] = false;
  return isBackward;
}

/** The forward vectors and then the backward ones, as given and as the paper orders each group. */
function ordersFor(placed: CubeSet, isBackward: boolean[], { keepOrder, effort }: EncodeJob): Uint32Array[] {
  const given = givenOrder(placed.vectors);
  if (keepOrder) return [given];
  if (!isBackward.includes(true)) return [given, orderByOpenRun(placed, effort)];
  const groups = [false, true].map((way) => given.filter((vector) => isBackward[vector] === way));
  const ordered = groups.map((group) => orderByOpenRun(selectVectors(placed, group), effort).map((at) => group[at]));
  return [groups, ordered].map(([forward, backward]) => Uint32Array.from([...forward, ...backward]));
}

export const adaptiveRun: Format = {
  name: 'adaptive-run',
  summary: 'run-length codes for runs of 0s and runs of 1s',
  params: {
    fill: { ...RUN_FILL_PARAM, choices: [...RUN_FILL_PARAM.choices, 'longer-run'] },
    direction: {
      summary: 'best shifts each vector in from the end that takes less power, and needs two-way chains',
      choices: ['forward', 'best'],
    },
  },
  variants: [{ fill: 'min-transition' }],

  async encode(job) {
    const { cubes, geometry, params } = job;
    const layout = layOutForRuns(geometry);
    const fill = params.fill ?? 'shortest';
    const isTwoWay = params.direction === 'best';
    const isBackward = directionsFor(job, fill);
    const sent = isTwoWay ? mirrorCubes(cubes, geometry.chainLengths, isBackward) : cubes;
    const placed = toPortCubes(layout, filled(sent, fill));
    const orders = ordersFor(placed, isBackward, job);
    const attempts: { order: Uint32Array; payload: Uint32Array }[] = [];
    for (const [turn, order] of orders.entries()) {
      const writer = new RunWriter(layout, cubes.vectors, groupSizes(order, isBackward));
      for (const parser = new RunParser(placed, order); !parser.done; ) {
        await job.progress((turn + parser.place / parser.length) / orders.length);
        for (const run of parser.nextRuns()) writer.add(run);
      }
      attempts.push({ order, payload: writer.finish() });
    }
    const [best] = attempts.sort((a, b) => a.payload.length - b.payload.length);
    const encoding = { ...best, workBytes: 0, tableBytes: 0, params: { ...params, fill } };
    if (isTwoWay) {
      const note = `${isBackward.filter(Boolean).length} of ${cubes.vectors} vectors are shifted in backward`;
      return { ...encoding, isTwoWay, notes: [note] };
    }
    const meter = new DirectionMeter(geometry, layout);
    decodeRuns(new PayloadReader(best.payload), meter);
    return { ...encoding, notes: meter.notes() };
  },

  usesOptionalPart: ([, vectors]) => vectors === 0,

  decode: (payload, port) => decodeRuns(payload, port),

  bitCosts,
};
