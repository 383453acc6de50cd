/**
 * Slice indices, Huffman-coded one index bit at a time (Taniguchi, Miyase, Kajihara, Pomeranz and Reddy). After the
 * frame:
 *
 *   word 2   bits in a slice << 22 | table word of the first slice << 14 | table word of the first block << 10 |
 *            slices in a group << 5 | bits in an index
 *   word 3   words in the table
 *   then     the table: the code, the blocks by rank, the slices
 *   then     for each group of slices, a codeword for each bit of the index
 */

import { getField, wordsFor } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { range } from '../../base/search.js';
import { byPrice, type Price, searchCodebooks } from '../../coding/codebooks/codebook.js';
import {
  type Codebook,
  filledEntries,
  LARGEST_SLICE,
  putEntry,
  writeTable,
} from '../../coding/codebooks/codebook-slicing.js';
import { type HuffmanCode, readRank, writeSymbol } from '../../coding/codebooks/huffman-code.js';
import { chosenFill, FILL_PARAM } from '../../coding/fill.js';
import type { EncodeJob, Format } from '../../coding/format.js';
import { sliceCosts } from '../../coding/payload/bit-costs.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { selectVectors } from '../../patterns/cube-set.js';
import { codeFor, cutPlanes, indicesByOnes, MAX_GROUP_BITS, planesFor } from './planes.js';

interface Plan extends Price {
  codebook: Codebook;
  indexOfEntry: Uint32Array;
  planes: number;
  group: number;
  blocks: Uint8Array;
  code: HuffmanCode;
  slicesStart: number;
  tableWords: number;
}

function planFor(codebook: Codebook, { params, streamed, ramBudget }: EncodeJob): Plan {
  const { slicing, uses, entryOf } = codebook;
  const planes = planesFor(uses.length);
  const indexOfEntry = indicesByOnes(uses.length);
  const indices = slicing.indexOf.map((cube) => indexOfEntry[entryOf[cube]]);
  const plans = (params.group === undefined ? range(1, MAX_GROUP_BITS) : [Number(params.group)]).map((group): Plan => {
    const blocks = cutPlanes(indices, planes, group);
    const code = codeFor(blocks);
    const slicesStart = code.table.length + wordsFor(8 * code.ranked.length);
    const tableWords = slicesStart + wordsFor(uses.length * slicing.bits);
    const price = {
      payloadBits: 32 * tableWords + code.messageBits,
      ramBytes: 4 * (planes + (streamed ? tableWords : 0)),
    };
    return { ...price, codebook, indexOfEntry, planes, group, blocks, code, slicesStart, tableWords };
  });
  return plans.sort(byPrice(ramBudget))[0];
}

export const sliceHuffman: Format = {
  name: 'slice-huffman',
  summary: 'a table of slices, with each bit of their indices Huffman-coded over time',
  params: {
    slice: { summary: 'bits in a slice', min: 1, max: LARGEST_SLICE },
    group: { summary: 'slices whose indices are coded together', min: 1, max: MAX_GROUP_BITS },
    fill: FILL_PARAM,
  },
  variants: [{ fill: 'min-transition' }],

  async encode(job) {
    const { cubes, params } = job;
    const plan = await searchCodebooks(job, { sliceBits: params.slice, plan: (codebook) => planFor(codebook, job) });
    const { codebook, indexOfEntry, planes, group, blocks, code, slicesStart, tableWords } = plan;
    const { bits, layout } = codebook.slicing;
    const fill = chosenFill(params);
    const entryAtIndex = new Uint32Array(indexOfEntry.length);
    for (const [entry, index] of indexOfEntry.entries()) entryAtIndex[index] = entry;
    const writer = startFramedPayload(layout, cubes.vectors);
    writer.words([(bits << 22) | (slicesStart << 14) | (code.table.length << 10) | (group << 5) | planes, tableWords]);
    writer.words(code.table);
    for (const block of code.ranked) writer.bits(block, 8);
    writer.bits(0, -writer.bitCount & 31);
    writeTable(writer, selectVectors(filledEntries(cubes, codebook, fill), entryAtIndex));
    for (const block of blocks) writeSymbol(writer, code, block);
    return {
      payload: writer.finish(),
      workBytes: 4 * planes,
      tableBytes: 4 * tableWords,
      params: { slice: bits, group, fill },
    };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const header = payload.next();
    const [sliceBits, group, planes] = [header >>> 22, (header >>> 5) & 31, header & 31];
    if (group === 0) throw new ScanpackError('bad-input', 'the payload has groups of no slices');
    const table = payload.table(payload.next());
    const [blocks, slices] = [table.subarray((header >>> 10) & 15), table.subarray((header >>> 14) & 255)];
    while (sink.vectorsLeft > 0) {
      const held = Array.from({ length: planes }, () => getField(blocks, 8 * readRank(payload, table), 8));
      for (let slice = 0; slice < group; slice++) {
        const index = held.reduceRight((high, block) => 2 * high + ((block >>> slice) & 1), 0);
        putEntry(sink, slices, index, sliceBits);
      }
    }
  },

  bitCosts: (encoded) => sliceCosts(sliceHuffman, encoded, Number(encoded.params.slice)),
};
