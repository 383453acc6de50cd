/** Cuts a chunk of the word stream into segments. It needs nothing from other chunks, and is what a worker runs. */
import { wordsFor } from '../../base/bits.js';
import { PayloadWriter } from '../payload/payload-writer.js';
import { rankedKeys } from './keys.js';
import { MAX_COUNT, MAX_TABLE_WORDS, segmentHeader } from './segment.js';
import { type SolvedSegment, solveSegment, spanWithin, type WordCubes } from './solve.js';

export interface Chunk extends WordCubes {
  /** Where it starts in the stream, in words. */
  offset: number;
  /** It ends the stream. */
  last: boolean;
  /** The size of a full table: `sparse` where words hold few care bits, and `dense` elsewhere. */
  tableWords: { sparse: number; dense: number };
  /** Seeds to try on the largest table. Smaller ones get more. */
  tries: number;
}

/** Other seeds are tried while the header and the unused bits come to more than this share of the table. */
const TOLERATED_WASTE = 0.018;
/** A segment ends between words, so it wastes more where a word holds more care bits than this. */
const SPARSE_CARE_BITS = 2;
/** One word would repeat the fill after 64. */
const MIN_TABLE_WORDS = 2;
export const MIN_FULL_TABLE = 8;

function slice({ care, value }: WordCubes, from: number, to: number): WordCubes {
  return { care: care.subarray(from, to), value: value.subarray(from, to) };
}

function keysToTry(chunk: Chunk, size: number, last: boolean): number[] {
  return rankedKeys(size, last).slice(0, Math.floor((chunk.tries * MAX_TABLE_WORDS) / size));
}

function fullTableWords({ tableWords }: Chunk, { care }: WordCubes): number {
  const { words, careBits } = spanWithin(care, 32 * tableWords.sparse);
  return careBits <= SPARSE_CARE_BITS * words ? tableWords.sparse : tableWords.dense;
}

function efficiency({ careBits, table }: SolvedSegment): number {
  return careBits / (32 * (1 + table.length));
}

/** An even size makes an even key, whose walk comes back to its start too soon for sparse cubes. */
function oddSize(atMost: number): number {
  return (atMost - 1) | 1;
}

/**
 * A segment that fills its table. Where no seed comes near that, as when the care bits keep to a few bit
 * lanes, smaller tables are tried.
 */
function fullSegment(chunk: Chunk, cubes: WordCubes, limit: number, fillSeed: number): SolvedSegment {
  let best: SolvedSegment | undefined;
  for (let size = oddSize(limit); ; ) {
    const reach = spanWithin(cubes.care, 32 * size).careBits;
    const enough = Math.min(reach, 32 * size * (1 - TOLERATED_WASTE) + 32);
    for (const key of keysToTry(chunk, size, false)) {
      const segment = solveSegment(cubes, key, fillSeed);
      if (!best || efficiency(segment) > efficiency(best)) best = segment;
      if (segment.careBits >= enough) return best;
    }
    size = oddSize((3 * size) >> 2);
    if (best && (size < MIN_FULL_TABLE || efficiency(best) >= size / (size + 2))) return best;
  }
}

/** The smallest table found, of at most `limit` words, that gives all of `cubes`. */
function coveringSegment(
  chunk: Chunk,
  cubes: WordCubes,
  limit: number,
  last: boolean,
  fillSeed: number,
): SolvedSegment | undefined {
  const { words, careBits } = spanWithin(cubes.care, 32 * limit);
  if (words < cubes.care.length) return undefined;
  const least = Math.max(MIN_TABLE_WORDS, wordsFor(careBits));
  for (let size = least; size <= limit; size += Math.max(1, (size - least) >> 1)) {
    for (const key of keysToTry(chunk, size, last)) {
      const segment = solveSegment(cubes, key, fillSeed);
      if (segment.words === words) return segment;
    }
  }
  return undefined;
}

export function encodeChunk(chunk: Chunk): Uint32Array {
  const writer = new PayloadWriter();
  const end = chunk.care.length;
  for (let from = 0; from < end; ) {
    const to = Math.min(end, from + MAX_COUNT);
    const ahead = slice(chunk, from, to);
    const size = fullTableWords(chunk, ahead);
    const fillSeed = Math.imul(chunk.offset + from, 0x2545f491);
    // Only a covering segment can be marked as the last, so the other kind leaves a word for one.
    const segment =
      coveringSegment(chunk, ahead, size, chunk.last && to === end, fillSeed) ??
      fullSegment(chunk, slice(chunk, from, to - 1), size, fillSeed);
    writer.word(segmentHeader(segment.key, segment.words));
    writer.words(segment.table);
    from += segment.words;
  }
  return writer.finish();
}
