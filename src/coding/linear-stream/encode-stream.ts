/** The encoder of word streams: words of 0, 1 and X in, segments out. `LinearStream` decodes them. */
import { workerCount } from '../../base/workers.js';
import { EFFORT_SCALE, type EncodeJob } from '../format.js';
import { PayloadWriter } from '../payload/payload-writer.js';
import { type Chunk, MIN_FULL_TABLE } from './chunk.js';
import { countOf, MAX_COUNT, MAX_TABLE_WORDS, tableWordsOf } from './segment.js';
import { spanWithin, type WordCubes } from './solve.js';
import { encodeChunks } from './workers.js';

/** At least one word, in rows of any lengths. A row is copied before the next is asked for, so its arrays can be reused. */
export interface WordSource {
  words: number;
  rows: Iterable<WordCubes>;
}

export interface StreamOptions extends Pick<EncodeJob, 'effort' | 'progress'> {
  /** The most words in a table, from 8 to 127. Absent: chosen for each part of the stream. */
  tableWords?: number;
  workers?: number;
}

export interface EncodedStream {
  segments: Uint32Array;
  /** The largest table, which a streamed decoder needs room for. */
  tableWords: number;
}

/** Chunks are cut by the data alone, so the segments do not depend on who encodes them, or on what comes later. */
const CHUNK_CARE_BITS = 1 << 17;
const CHUNK_WORDS = 4 * MAX_COUNT;

const TRIES = { quick: 4, normal: 6, thorough: 16 };
/** Time for each care bit grows with the square of the table. These are the least that waste under 2%. */
const FAST_TABLES = { sparse: 63, dense: 95 };

/** The `tableWords` that keeps a streamed decoder's copy within `bytes`, if that needs a limit at all. */
export function tableWordsWithin(bytes: number): number | undefined {
  return bytes >= 4 * MAX_TABLE_WORDS ? undefined : Math.max(MIN_FULL_TABLE, Math.floor(bytes / 4));
}

/** Small sets, and so the start of large ones, can afford the largest tables. */
function tableSizes({ tableWords, effort }: StreamOptions, chunkNumber: number): Chunk['tableWords'] {
  const fixed = tableWords ?? (chunkNumber + 1 <= EFFORT_SCALE[effort] ? MAX_TABLE_WORDS : undefined);
  return fixed === undefined ? FAST_TABLES : { sparse: fixed, dense: fixed };
}

function* cutChunks(source: WordSource, options: StreamOptions): Generator<Chunk> {
  const care = new Uint32Array(Math.min(source.words, CHUNK_WORDS));
  const value = new Uint32Array(care.length);
  let [chunkNumber, offset, words, careBits] = [0, 0, 0, 0];
  for (const row of source.rows) {
    for (let from = 0; from < row.care.length; ) {
      const taken = spanWithin(row.care.subarray(from, from + CHUNK_WORDS - words), CHUNK_CARE_BITS - careBits);
      care.set(row.care.subarray(from, from + taken.words), words);
      value.set(row.value.subarray(from, from + taken.words), words);
      from += taken.words;
      words += taken.words;
      careBits += taken.careBits;
      const last = offset + words === source.words;
      if (from === row.care.length && !last) break;
      const tableWords = tableSizes(options, chunkNumber++);
      yield {
        care: care.slice(0, words),
        value: value.slice(0, words),
        offset,
        last,
        tableWords,
        tries: TRIES[options.effort],
      };
      [offset, words, careBits] = [offset + words, 0, 0];
    }
  }
}

/** Each segment, from its header on. */
export function* splitSegments(segments: Uint32Array): Generator<Uint32Array> {
  for (let at = 0; at < segments.length; at += 1 + tableWordsOf(segments[at])) {
    yield segments.subarray(at, at + 1 + tableWordsOf(segments[at]));
  }
}

export async function encodeStream(source: WordSource, options: StreamOptions): Promise<EncodedStream> {
  const writer = new PayloadWriter();
  let tableWords = 0;
  let done = 0;
  for await (const segments of encodeChunks(cutChunks(source, options), options.workers ?? workerCount())) {
    writer.words(segments);
    for (const [header] of splitSegments(segments)) {
      tableWords = Math.max(tableWords, tableWordsOf(header));
      done += countOf(header);
    }
    await options.progress(done / source.words);
  }
  return { segments: writer.finish(), tableWords };
}

/** For a stream that is already in memory. */
export function encodeWords(cubes: WordCubes, options: StreamOptions): Promise<EncodedStream> {
  return encodeStream({ words: cubes.care.length, rows: [cubes] }, options);
}
