/**
 * Selective Huffman coding of fixed blocks (Ichihara and Inoue). After the frame:
 *
 *   word 2   bits in a block << 22 | words in the code << 16 | the rank of the escape
 *   word 3   words in the table
 *   then     the table: the code, and the blocks by rank
 *   then     a codeword for each block; the escape's is followed by the block
 */

import { ScanpackError } from '../../base/errors.js';
import { type Price, searchCodebooks } from '../../coding/codebooks/codebook.js';
import {
  type Codebook,
  filledEntries,
  filledSlices,
  LARGEST_SLICE,
  putEntry,
  writeSlice,
  writeTable,
} from '../../coding/codebooks/codebook-slicing.js';
import { MAX_HUFFMAN_SYMBOLS, readRank, writeSymbol } from '../../coding/codebooks/huffman-code.js';
import { chosenFill, FILL_PARAM } from '../../coding/fill.js';
import type { EncodeJob, Encoding, Format, GuidedFormat } from '../../coding/format.js';
import { sliceCosts } from '../../coding/payload/bit-costs.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { type CubeSet, cubesFromRows, selectVectors } from '../../patterns/cube-set.js';
import { HuffmanGuide } from './guide.js';
import { bestSelection, type Selection } from './selection.js';

const MAX_ENTRIES = MAX_HUFFMAN_SYMBOLS - 1;
/** Each waiting block is compared with all the others. */
const MAX_WAITING = 2000;
const NO_ESCAPE = 0xffff;
const LONGEST_CODE_WORDS = 9;

type Plan = Price & Selection & { codebook: Codebook };

function mostEntries(blockBits: number, { params, streamed, ramBudget }: EncodeJob): number {
  const blockWords = streamed ? Math.floor(ramBudget / 4) - LONGEST_CODE_WORDS : Number.POSITIVE_INFINITY;
  const fitting = Math.max(0, Math.floor((32 * blockWords) / blockBits) - 1);
  return Math.min(Number(params.entries ?? MAX_ENTRIES), fitting);
}

function planFor(codebook: Codebook, { streamed }: EncodeJob): Plan {
  const { indexOf, bits } = codebook.slicing;
  const selection = bestSelection(codebook.uses, indexOf.length, bits);
  return { ...selection, codebook, ramBytes: streamed ? 4 * selection.tableWords : 0 };
}

/** A guide chooses the fill itself, so there is none for a user who has chosen one. */
async function guides(job: EncodeJob, unguided: Encoding & { applied: CubeSet }): Promise<GuidedFormat[]> {
  const { params, geometry } = job;
  if (params.fill !== undefined) return [];
  const block = Number(unguided.params.block);
  const thresholds = {
    compact: Number(params.compact ?? 0),
    wait: Number(params.wait ?? 0),
    keep: Number(params.keep ?? 0),
  };
  // The thresholds steer only a test that is begun anew.
  const setsThresholds = Object.keys(thresholds).some((name) => params[name] !== undefined);
  const guided: GuidedFormat = {
    guide: new HuffmanGuide(geometry, block, thresholds, unguided.applied, setsThresholds ? undefined : 'vectors'),
    encode(fillings) {
      const cubes = cubesFromRows(
        fillings.map(({ cells }) => cells),
        job.cubes.cells,
      );
      return huffman.encode({ ...job, cubes, params: { ...params, block } });
    },
  };
  return [guided];
}

export const huffman: Format = {
  name: 'huffman',
  summary: 'Huffman codewords for the frequent blocks, and an escape for the rest',
  params: {
    block: { summary: 'bits in a block', min: 1, max: LARGEST_SLICE },
    entries: { summary: 'the most blocks that get a codeword', min: 1, max: MAX_ENTRIES },
    fill: FILL_PARAM,
    compact: { summary: 'in generating: faults join a cube while it has more blocks with X', min: 0, max: MAX_WAITING },
    wait: { summary: 'in generating: blocks are filled when more than this many have X', min: 0, max: MAX_WAITING },
    keep: { summary: 'in generating: this many of those blocks then keep their X', min: 0, max: MAX_WAITING },
  },
  variants: [{ entries: 16 }, { fill: 'min-transition' }],

  async encode(job) {
    const { cubes, params } = job;
    const { codebook, coded, code, tableWords } = await searchCodebooks(job, {
      sliceBits: params.block,
      mostEntries: (blockBits) => mostEntries(blockBits, job),
      plan: (candidate) => planFor(candidate, job),
    });
    const { slicing, entryOf } = codebook;
    const fill = chosenFill(params);
    const escapeRank = code.ranked.indexOf(coded) & NO_ESCAPE;
    const writer = startFramedPayload(slicing.layout, cubes.vectors);
    writer.words([(slicing.bits << 22) | (code.table.length << 16) | escapeRank, tableWords]);
    writer.words(code.table);
    // Whatever lands at the escape's rank is never read.
    writeTable(writer, selectVectors(filledEntries(cubes, codebook, fill), code.ranked));
    const blocks = filledSlices(cubes, slicing, fill);
    slicing.indexOf.forEach((cube, block) => {
      const escaped = entryOf[cube] < 0 || entryOf[cube] >= coded;
      writeSymbol(writer, code, escaped ? coded : entryOf[cube]);
      if (escaped) writeSlice(writer, blocks, block);
    });
    return {
      payload: writer.finish(),
      workBytes: 0,
      tableBytes: 4 * tableWords,
      params: { ...params, block: slicing.bits, entries: params.entries ?? Math.max(1, coded), fill },
    };
  },

  guides,

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const header = payload.next();
    const [blockBits, codeWords, escapeRank] = [header >>> 22, (header >>> 16) & 63, header & NO_ESCAPE];
    if (blockBits === 0) throw new ScanpackError('bad-input', 'the payload has blocks of no bits');
    const table = payload.table(payload.next());
    const blocks = table.subarray(codeWords);
    while (sink.vectorsLeft > 0) {
      const rank = readRank(payload, table);
      if (rank !== escapeRank) putEntry(sink, blocks, rank, blockBits);
      else for (let done = 0; done < blockBits; done += sink.width) sink.put(payload.bits(sink.width), sink.width);
    }
  },

  bitCosts: (encoded) => sliceCosts(huffman, encoded, Number(encoded.params.block)),
};
