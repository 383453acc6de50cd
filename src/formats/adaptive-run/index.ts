/** Runs of 0s and runs of 1s (Jung and Chong, 2002). After the frame, each run is its value and an FDR codeword. */

import type { EncodeJob, Format, PortWriter } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { runCosts } from '../../coding/payload/bit-costs.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { fdrBits, readFdr, writeFdr } from '../../coding/runs/fdr-code.js';
import { layOutForRuns, prefill, RUN_FILL_PARAM } from '../../coding/runs/run-lengths.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type Layout, toPortCubes } from '../../soc/layout.js';
import { DirectionMeter } from './direction.js';
import { fillLongerRuns } from './fill.js';
import { orderByOpenRun } from './order.js';
import { RunParser } from './parse.js';

interface Attempt {
  order: Uint32Array;
  payload: Uint32Array;
}

async function encodeInOrder(placed: CubeSet, layout: Layout, order: Uint32Array, job: EncodeJob): Promise<Attempt> {
  const writer = startFramedPayload(layout, placed.vectors);
  for (const parser = new RunParser(placed, order); !parser.done; ) {
    await job.progress(parser.place / parser.length);
    for (const { value, length } of parser.nextRuns()) {
      writer.bits(value, 1);
      writeFdr(writer, length);
    }
  }
  return { order, payload: writer.finish() };
}

function decode(payload: PayloadReader, port: PortWriter): void {
  const sink = new VectorSink(payload, port);
  for (;;) {
    const value = payload.bits(1);
    sink.run(value, readFdr(payload));
    if (sink.vectorsLeft === 0) return;
    sink.put(1 - value, 1);
  }
}

function readLength(payload: PayloadReader): number {
  payload.bits(1);
  return readFdr(payload);
}

export const adaptiveRun: Format = {
  name: 'adaptive-run',
  summary: 'run-length codes for runs of 0s and runs of 1s',
  params: { fill: { ...RUN_FILL_PARAM, choices: [...RUN_FILL_PARAM.choices, 'longer-run'] } },
  variants: [{ fill: 'min-transition' }],

  async encode(job) {
    const { cubes, geometry, params, keepOrder, effort } = job;
    const layout = layOutForRuns(geometry);
    const fill = params.fill ?? 'shortest';
    const placed = toPortCubes(layout, fill === 'longer-run' ? fillLongerRuns(cubes) : prefill(cubes, fill));
    const orders = [givenOrder(cubes.vectors), ...(keepOrder ? [] : [orderByOpenRun(placed, effort)])];
    const attempts: Attempt[] = [];
    for (const [turn, order] of orders.entries()) {
      const progress = (done: number): Promise<void> => job.progress((turn + done) / orders.length);
      attempts.push(await encodeInOrder(placed, layout, order, { ...job, progress }));
    }
    const [{ payload, order }] = attempts.sort((a, b) => a.payload.length - b.payload.length);
    const meter = new DirectionMeter(geometry, layout);
    decode(new PayloadReader(payload), meter);
    return { payload, order, workBytes: 0, tableBytes: 0, params: { fill }, notes: meter.notes() };
  },

  decode,

  bitCosts: (encoded) => runCosts(encoded, 2, readLength, (length) => 1 + fdrBits(length)),
};
