/** A whole set of vectors as one linear stream, after a word that says how many port words a vector has. */
import { layOut } from '../../soc/layout.js';
import type { EncodeJob, Encoding, Format, Params } from '../format.js';
import { MIN_FULL_TABLE } from './chunk.js';
import { encodeStream, tableWordsWithin } from './encode-stream.js';
import { portRows } from './port-rows.js';
import { MAX_TABLE_WORDS } from './segment.js';

export const LINEAR_STREAM_PARAMS: Format['params'] = {
  table: { summary: "the most words in a segment's table", min: MIN_FULL_TABLE, max: MAX_TABLE_WORDS },
};

export async function encodeVectors(job: EncodeJob): Promise<Encoding> {
  const { cubes, geometry, params, effort, streamed, ramBudget, progress } = job;
  const layout = layOut(geometry);
  const table = (params.table as number | undefined) ?? (streamed ? tableWordsWithin(ramBudget) : undefined);
  const { segments, tableWords } = await encodeStream(
    { words: cubes.vectors * layout.words, rows: portRows(layout, cubes) },
    { effort, progress, tableWords: table },
  );
  const payload = new Uint32Array(1 + segments.length);
  payload[0] = layout.words;
  payload.set(segments, 1);
  const found: Params = table === undefined ? {} : { table };
  return { payload, workBytes: 0, tableBytes: 4 * tableWords, params: found };
}
