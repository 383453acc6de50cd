/**
 * A statistical code over a linear stream (Ward, Schattauer and Touba, 2005). Frequent blocks become codewords with
 * fewer care bits, and the linear stream pays only for care bits. `firmware/decoders/statistical.c` gives the layout.
 */

import { countOnes, indexBits, wordsFor } from '../../base/bits.js';
import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { buildHuffmanCode, readRank } from '../../coding/codebooks/huffman-code.js';
import { EFFORT_SCALE, type Effort, type EncodeJob, type Format } from '../../coding/format.js';
import { encodeWords, tableWordsWithin } from '../../coding/linear-stream/encode-stream.js';
import { LinearStream } from '../../coding/linear-stream/segment.js';
import { givenOrder } from '../../coding/orderings/ordering.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { startFramedPayload, VectorSink } from '../../coding/payload/vector-sink.js';
import { layOutSlices } from '../../coding/slices/slice-layout.js';
import { cutSlices, sampleCubes } from '../../coding/slices/slices.js';
import { type CubeSet, countCareBits } from '../../patterns/cube-set.js';
import { type Layout, toPortCubes } from '../../soc/layout.js';
import { applyCode, type Blocks, BYPASS, type StatisticalCode, selectCode, tableWords } from './code.js';
import { findRuns, MODE_FIELD_BITS, streamWords } from './stream.js';

const MAX_GROUPS = 255;
const MAX_MODES = 2 ** MODE_FIELD_BITS - 1;
const TRAINING_BITS = 300_000;
const JUDGING_BITS = 1_200_000;
const SEARCHES: Record<Effort, { blocks: number[]; modes: number[]; rounds: number; tries: number }> = {
  quick: { blocks: [64], modes: [1], rounds: 1, tries: 2 },
  normal: { blocks: [32, 64], modes: [1, 2], rounds: 3, tries: 3 },
  thorough: { blocks: [32, 64, 128], modes: [1, 2, 3, 4], rounds: 8, tries: 6 },
};

/** A block is 1, 2 or 4 port writes of equal width. */
function cutBlocks(cubes: CubeSet, geometry: ChainGeometry, block: number, share = 1): Blocks & { layout: Layout } {
  const writes = 2 ** indexBits(wordsFor(block));
  const width = Math.ceil(block / writes);
  const layout = layOutSlices(geometry, width * writes, width);
  const perVector = layout.words / writes;
  const words = cutSlices(toPortCubes(layout, cubes), width);
  return {
    cubes: { ...words, vectors: words.vectors / writes, cells: 32 * writes, stride: writes },
    perVector,
    share,
    layout,
  };
}

interface Choice {
  block: number;
  modes: number;
  code: StatisticalCode;
}

async function chooseCode(job: EncodeJob): Promise<Choice> {
  const { cubes, geometry, params, effort } = job;
  const { rounds, tries, ...search } = SEARCHES[effort];
  const sizes = params.block ? [Number(params.block)] : search.blocks;
  const modeCounts = params.modes ? [Number(params.modes)] : search.modes;
  const prune = params.groups === undefined;
  const sampleOf = (bits: number): CubeSet => sampleCubes(cubes, (bits * EFFORT_SCALE[effort]) / cubes.cells);
  const samples = [sampleOf(TRAINING_BITS), sampleOf(JUDGING_BITS)];
  // One vector may be longer than the whole sample should be. Fewer groups then keep the time down.
  const affordable = Math.ceil((MAX_GROUPS * TRAINING_BITS * EFFORT_SCALE[effort]) / cubes.cells);
  const groups = Number(params.groups ?? Math.min(MAX_GROUPS, affordable));

  // With no code every vector takes the bypass. That is the one to beat, unless the user has asked for groups.
  let best: Choice = { block: sizes[0], modes: modeCounts[0], code: { huffman: buildHuffmanCode([]), patterns: [] } };
  let bestBits = prune ? countCareBits(samples[1]) : Number.POSITIVE_INFINITY;
  // The linear stream's own table needs the other half.
  const mostTableBytes = job.streamed && prune ? job.ramBudget / 2 : Number.POSITIVE_INFINITY;
  for (const block of sizes) {
    const [blocks, judges] = samples.map((sample) =>
      cutBlocks(sample, geometry, block, sample.vectors / cubes.vectors),
    );
    for (const modes of modeCounts) {
      await job.progress(0);
      const { code, bits } = selectCode(blocks, { modes, groups, prune, rounds, tries }, judges);
      if (bits < bestBits && 4 * tableWords(code) <= mostTableBytes) [best, bestBits] = [{ block, modes, code }, bits];
    }
  }
  return best;
}

export const statistical: Format = {
  name: 'statistical',
  summary: 'codewords for frequent blocks, chosen for the fewest care bits, over a linear stream',
  params: {
    block: { summary: 'bits in a block', min: 2, max: 128 },
    groups: { summary: 'the most codewords', min: 1, max: MAX_GROUPS },
    modes: { summary: 'sets of patterns for the codewords; each vector uses one, or none', min: 1, max: MAX_MODES },
  },
  slow: true,

  async encode(job) {
    const { cubes, geometry, params, effort, streamed, ramBudget, progress } = job;
    const { block, modes, code } = await chooseCode(job);
    const { huffman, patterns } = code;
    const blocks = cutBlocks(cubes, geometry, block);
    const coding = applyCode(blocks, patterns, [...huffman.lengths]);
    const order = givenOrder(cubes.vectors);
    const turnOf = (vector: number): number => coding.modeOf[vector] || MAX_MODES + 1;
    if (!job.keepOrder) order.sort((a, b) => turnOf(a) - turnOf(b) || a - b);
    const runs = findRuns(coding.modeOf, order);
    const words = streamWords(blocks, coding, huffman, runs);

    const table =
      patterns.length === 0 ? [] : [...huffman.table, ...patterns.flat().flatMap((pattern) => [...pattern])];
    const room = streamed ? tableWordsWithin(ramBudget - 4 * table.length) : undefined;
    const stream = await encodeWords(words, { effort, progress, tableWords: room });
    const groups = huffman.ranked.length;
    const { stride } = blocks.cubes;
    const writer = startFramedPayload(blocks.layout, cubes.vectors);
    writer.word((table.length << 18) | ((groups * stride) << 6) | (huffman.table.length << 2) | indexBits(stride));
    writer.word(runs.mask);
    writer.words(table);
    writer.words(stream.segments);

    const bypassed = coding.modeOf.filter((mode) => mode === BYPASS).length;
    const notes = [
      `coding frequent blocks turns ${counted(countCareBits(cubes), 'care bit')} into ${grouped(countOnes(words.care))}, ` +
        `and takes ${grouped(32 * table.length)} bits of tables; it is skipped for ${counted(bypassed, 'vector')} that it would not help`,
    ];
    return {
      payload: writer.finish(),
      order,
      workBytes: 0,
      tableBytes: 4 * (table.length + stream.tableWords),
      params: { block, modes, ...(groups > 0 && { groups }), ...params },
      notes,
    };
  },

  decode(payload, port) {
    const sink = new VectorSink(payload, port);
    const [sizes, mask] = payload.table(2);
    const [blockWords, codeWords, modeWords] = [1 << (sizes & 3), (sizes >>> 2) & 15, (sizes >>> 6) & 0xfff];
    const table = payload.table(sizes >>> 18);
    if (sink.words === 0) throw new ScanpackError('bad-input', 'the payload has no valid statistical header');
    const stream = new LinearStream(payload);
    const applyVector = (mode: number): void => {
      for (let block = 0, flags = 0; block * blockWords < sink.words; block++) {
        if (mode !== BYPASS && block % 32 === 0) flags = stream.next();
        let words: Uint32Array = Uint32Array.from({ length: blockWords }, () => stream.next());
        if ((flags >>> block) & 1) {
          const rank = readRank(new PayloadReader(words), table);
          words = table.subarray(codeWords + (mode - 1) * modeWords + rank * blockWords);
        }
        for (let word = 0; word < blockWords; word++) sink.put(words[word], sink.width);
      }
    };
    while (sink.vectorsLeft > 0) {
      const run = stream.next() & mask;
      for (let left = run >>> MODE_FIELD_BITS; left >= 0; left--) applyVector(run & MAX_MODES);
    }
  },
};
