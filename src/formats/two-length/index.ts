/**
 * Slices named by indices of single or double length (Hayashi, Yoshioka, Shinogi, Kita and Takase). After the frame:
 *
 *   word 2   bits in a slice << 22 | singles << 5 | bits in a single index
 *   word 3   words in the table
 *   then     the table, and an index for each slice
 */

import { lowMask, wordsFor } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { type Price, searchCodebooks } from '../../coding/codebooks/codebook.js';
import {
  type Codebook,
  filledEntries,
  LARGEST_SLICE,
  putEntry,
  writeTable,
} from '../../coding/codebooks/codebook-slicing.js';
import { chosenFill, FILL_PARAM } from '../../coding/fill.js';
import type { EncodeJob, Format } from '../../coding/format.js';
import { sliceCosts } from '../../coding/payload/bit-costs.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { bestSplit, type Split, WIDEST_INDEX } from './split.js';

/** An entry with a single index costs only its place in the table, which `sliceCosts` charges for any extra above 0. */
const LOOSE_SINGLE_BITS = 0.001;

interface Plan extends Price {
  codebook: Codebook;
  split: Split;
  tableWords: number;
}

function planFor(codebook: Codebook, { params, streamed }: EncodeJob): Plan | undefined {
  const split = bestSplit(codebook.uses, params);
  const tableWords = wordsFor(codebook.uses.length * codebook.slicing.bits);
  const ramBytes = streamed ? 4 * tableWords : 0;
  return split && { codebook, split, tableWords, payloadBits: 32 * tableWords + split.bits, ramBytes };
}

export const twoLength: Format = {
  name: 'two-length',
  summary: 'a table of slices, with single indices for the frequent ones and double for the rest',
  params: {
    slice: { summary: 'bits in a slice', min: 1, max: LARGEST_SLICE },
    width: { summary: 'bits in a single index', min: 1, max: WIDEST_INDEX },
    singles: { summary: 'entries that get a single index', min: 0, max: 2 ** WIDEST_INDEX },
    fill: FILL_PARAM,
  },
  variants: [{ fill: 'min-transition' }],

  async encode(job) {
    const { cubes, params } = job;
    const plan = await searchCodebooks(job, { sliceBits: params.slice, plan: (codebook) => planFor(codebook, job) });
    if (!plan) {
      const remedy = 'raise width, lower singles or slice, or leave them to be searched for';
      throw new ScanpackError('usage', `two-length: these parameters give too few indices for the slices\n  ${remedy}`);
    }
    const { codebook, split, tableWords } = plan;
    const { slicing, entryOf } = codebook;
    const { width, singles } = split;
    const fill = chosenFill(params);
    const writer = startFramedPayload(slicing.layout, cubes.vectors);
    writer.words([(slicing.bits << 22) | (singles << 5) | width, tableWords]);
    writeTable(writer, filledEntries(cubes, codebook, fill));
    for (const cube of slicing.indexOf) {
      const beyond = entryOf[cube] - singles;
      if (beyond >= 0) writer.bits(singles + (beyond >>> width), width);
      writer.bits(beyond >= 0 ? beyond : entryOf[cube], width);
    }
    return {
      payload: writer.finish(),
      workBytes: 0,
      tableBytes: 4 * tableWords,
      params: { slice: slicing.bits, width, singles, fill },
    };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const header = payload.next();
    const [sliceBits, singles, width] = [header >>> 22, (header >>> 5) & lowMask(17), header & 31];
    const table = payload.table(payload.next());
    while (sink.vectorsLeft > 0) {
      const field = payload.bits(width);
      const index = field < singles ? field : singles + (field - singles) * 2 ** width + payload.bits(width);
      putEntry(sink, table, index, sliceBits);
    }
  },

  bitCosts(encoded) {
    const { slice, width, singles } = encoded.params as Record<string, number>;
    return sliceCosts(twoLength, encoded, slice, (uses) => uses.map((_, rank) => (rank < singles ? 0 : width)));
  },

  entryCosts(encoded, fixed) {
    const { slice, width, singles } = encoded.params as Record<string, number>;
    const extraBits = (rank: number): number => (rank < fixed ? 0 : rank < singles ? LOOSE_SINGLE_BITS : width);
    const costs = sliceCosts(twoLength, encoded, slice, (uses) => uses.map((_, rank) => extraBits(rank)));
    return costs.some((cost) => cost > 0) ? costs : undefined;
  },
};
