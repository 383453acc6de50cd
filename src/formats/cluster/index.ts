/**
 * Similar vectors share a pattern and a mask, and store only their care bits under the mask:
 * a vector is `pattern & ~mask | own & mask`. `firmware/decoders/cluster.c` specifies the payload.
 */
import { counted } from '../../base/numbers.js';
import type { EncodeJob, Encoding, Format } from '../../coding/format.js';
import { tableWordsWithin } from '../../coding/linear-stream/encode-stream.js';
import { encodeVectors, LINEAR_STREAM_PARAMS } from '../../coding/linear-stream/encode-vectors.js';
import { LinearStream } from '../../coding/linear-stream/segment.js';
import { countCareBits } from '../../patterns/cube-set.js';
import { type Layout, layOut } from '../../soc/layout.js';
import { ROOM_UNIT, readControl, readShape, shapeWord } from './control.js';
import { planClusters } from './plan.js';
import { encodeClusters } from './streams.js';

/** The share of the progress bar that the search takes. */
const SEARCH_SHARE = 0.7;

/** Half of the RAM that is left for each stream's table. */
function tableWordsFor({ params, streamed, ramBudget }: EncodeJob, workBytes: number): number | undefined {
  if (params.table !== undefined || !streamed) return params.table as number | undefined;
  const words = tableWordsWithin((ramBudget - workBytes) / 2);
  return words === undefined || words < ROOM_UNIT ? words : words - (words % ROOM_UNIT);
}

async function encodeGrouped(job: EncodeJob, layout: Layout): Promise<Encoding | undefined> {
  const { cubes, effort, params, progress } = job;
  const workBytes = 4 * (1 + 2 * layout.words);
  if (workBytes > job.ramBudget) return undefined;
  const clusters = await planClusters({ ...job, progress: (done) => progress(SEARCH_SHARE * done) }, layout);
  if (!clusters) return undefined;
  const { payload, tableWords } = await encodeClusters(
    { cubes, layout, clusters },
    {
      effort,
      tableWords: tableWordsFor(job, workBytes),
      progress: (done) => progress(SEARCH_SHARE + (1 - SEARCH_SHARE) * done),
    },
  );
  const groups = clusters.flatMap((cluster) => cluster.groups);
  const notes = [
    `similar vectors form ${counted(groups.length, 'group')}; a group stores only where it departs from a shared ` +
      `base pattern, and the payload holds ${counted(clusters.length, 'such pattern')}`,
  ];
  return { payload, order: groups.flat(), workBytes, tableBytes: 4 * tableWords, params, notes };
}

async function encodeUngrouped(job: EncodeJob, layout: Layout): Promise<Encoding> {
  const encoding = await encodeVectors(job);
  encoding.payload[0] = shapeWord({ words: layout.words });
  return {
    ...encoding,
    notes: ['grouping similar vectors would save nothing or break a limit, so they are stored as `linear` stores them'],
  };
}

export const cluster: Format = {
  name: 'cluster',
  summary: 'similar vectors share a pattern and a mask, all solved as in linear: fewer bits than care bits',
  params: LINEAR_STREAM_PARAMS,
  slow: true,

  async encode(job) {
    const layout = layOut(job.geometry);
    const grouped = await encodeGrouped(job, layout);
    if (grouped && 32 * grouped.payload.length <= countCareBits(job.cubes)) return grouped;
    const ungrouped = await encodeUngrouped(job, layout);
    return grouped && grouped.payload.length < ungrouped.payload.length ? grouped : ungrouped;
  },

  decode(payload, port) {
    const { words, lowBits } = readShape(payload.next());
    const masks = new LinearStream(payload);
    const data = new LinearStream(payload);
    const mask = new Uint32Array(words).fill(~0);
    const pattern = new Uint32Array(words);
    let groupLeft = 0;
    do {
      if (lowBits !== undefined && groupLeft === 0) {
        const { newPattern, vectors } = readControl(masks.next(), lowBits);
        for (let word = 0; word < words; word++) mask[word] = masks.next();
        if (newPattern) for (let word = 0; word < words; word++) pattern[word] = data.next();
        groupLeft = vectors;
      }
      for (let word = 0; word < words; word++) {
        port.write(((pattern[word] & ~mask[word]) | (data.next() & mask[word])) >>> 0);
      }
      port.capture();
      groupLeft--;
    } while (!data.ended);
  },
};
