/**
 * Frequency-directed run-length codes with scan polarity adjustment (Doi, Kajihara, Wen, Li and Chakrabarty). After
 * the frame:
 *
 *   word 2   words of polarity mask: none, or one for each write of a vector
 *   then     the mask, the last write's word first
 *   then     a codeword for each run of 0s
 */

import { getField } from '../../base/bits.js';
import { counted } from '../../base/numbers.js';
import type { EncodeJob, Encoding, Format } from '../../coding/format.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { runCosts } from '../../coding/payload/bit-costs.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { fdrBits, readFdr, writeFdr } from '../../coding/runs/fdr-code.js';
import {
  decodeZeroRuns,
  forEachZeroRun,
  layOutForRuns,
  orderByZeroSeams,
  prefill,
  RUN_FILL_PARAM,
  zeroRunBits,
} from '../../coding/runs/run-lengths.js';
import type { CubeSet } from '../../patterns/cube-set.js';
import { type Layout, toPortCubes } from '../../soc/layout.js';
import { restitch } from '../../soc/stitching.js';
import { ADJUSTMENTS, type Adjustment, choosePolarity, invertColumns, invertedCells } from './polarity.js';

const fillOf = ({ params }: EncodeJob): string | number => params.fill ?? 'shortest';

const polarityFor = (placed: CubeSet, { effort, params }: EncodeJob): Uint32Array =>
  choosePolarity(placed, effort, params.adjustment as Adjustment | undefined);

/** Codewords grow with the logarithm, so long tails should meet long heads, and short ones short. */
const seamCost = (tail: number, head: number): number => fdrBits(tail + head) - Math.log2(head + 2);

function chooseOrder(coded: CubeSet, { keepOrder, effort }: EncodeJob): Uint32Array {
  const given = givenOrder(coded.vectors);
  if (keepOrder) return given;
  const joined = orderByZeroSeams(coded, seamCost, effort);
  return zeroRunBits(coded, joined, fdrBits) < zeroRunBits(coded, given, fdrBits) ? joined : given;
}

function encodeRuns(job: EncodeJob, layout: Layout, placed: CubeSet, mask?: Uint32Array): Encoding {
  const coded = mask ? invertColumns(placed, mask) : placed;
  const order = chooseOrder(coded, job);
  const maskWords = mask ? layout.words : 0;
  const writer = startFramedPayload(layout, placed.vectors);
  writer.word(maskWords);
  for (let write = maskWords - 1; mask && write >= 0; write--) {
    writer.word(getField(mask, write * layout.width, layout.width));
  }
  forEachZeroRun(coded, order, (length) => writeFdr(writer, length));
  const params = { ...job.params, polarity: mask ? 'mask' : 'none', fill: fillOf(job) };
  return { payload: writer.finish(), order, workBytes: 0, tableBytes: 4 * maskWords, params };
}

/** The fill comes after the inversion here, since it is the inverted bits that travel along the chains. */
function encodeStitched(job: EncodeJob, layout: Layout): Encoding {
  const inverted = invertedCells(layout.positions, polarityFor(toPortCubes(layout, job.cubes), job));
  const stitching = { inverted };
  const encoding = encodeRuns(job, layout, toPortCubes(layout, prefill(restitch(job.cubes, stitching), fillOf(job))));
  return {
    ...encoding,
    params: { ...encoding.params, polarity: 'stitched' },
    stitching,
    notes: [
      `the image is right only if the scan chains invert the ${counted(inverted.length, 'cell')} listed in stitching.inverted`,
    ],
  };
}

export const fdr: Format = {
  name: 'fdr',
  summary: 'frequency-directed run-length codes, with the cells that are mostly 1 inverted',
  params: {
    polarity: {
      summary: 'invert cells with a mask in the payload, or by stitching them so, which changes the chains',
      choices: ['none', 'mask', 'stitched'],
    },
    adjustment: { summary: 'invert all the cells that gain at once, or one at a time', choices: ADJUSTMENTS },
    fill: RUN_FILL_PARAM,
  },
  variants: [{ polarity: 'none' }, { fill: 'min-transition' }],

  async encode(job) {
    const { polarity } = job.params;
    const layout = layOutForRuns(job.geometry);
    if (polarity === 'stitched') return encodeStitched(job, layout);
    const placed = toPortCubes(layout, prefill(job.cubes, fillOf(job)));
    const maskFits = !job.streamed || 4 * layout.words <= job.ramBudget;
    if (polarity === 'none' || (polarity === undefined && !maskFits)) return encodeRuns(job, layout, placed);
    const masked = encodeRuns(job, layout, placed, polarityFor(placed, job));
    if (polarity === 'mask') return masked;
    await job.progress(0.7);
    const plain = encodeRuns(job, layout, placed);
    return masked.payload.length < plain.payload.length ? masked : plain;
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const mask = payload.table(payload.next());
    const restore = (word: number, write: number): number => word ^ (mask.at(-1 - write) ?? 0);
    decodeZeroRuns(sink, () => readFdr(payload), restore);
  },

  bitCosts: (encoded) => runCosts(encoded, 3 + encoded.tableBytes / 4, readFdr, fdrBits),
};
