/**
 * Bits with don't-cares, stored as the distances between their changes. They start at 0. Each distance less 1 is an
 * exponential Golomb code of some order k: j ones and a zero, then k + j bits that count from 2ᵏ (2ʲ − 1).
 */
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import type { PayloadWriter } from '../../coding/payload/payload-writer.js';

/** Where either level will do. */
export const FREE = 2;
const MAX_ORDER = 12;

/** A change to the other level, with the bits that it and all before it take. */
interface Change {
  /** The first bit at the new level. */
  at: number;
  bits: number;
  before?: Change;
}

export interface RunCode {
  order: number;
  last: Change;
}

const longestDistance = (order: number, ones: number): number => 2 ** order * (2 ** (ones + 1) - 1);

/** The first and the last place for each change. One more lies behind the end, since the decoder reads ahead. */
function findGaps(levels: Uint8Array): [number, number][] {
  const gaps: [number, number][] = [];
  let [level, first] = [0, 0];
  for (let at = 0; at < levels.length; at++) {
    if (levels[at] === FREE) continue;
    if (levels[at] !== level) gaps.push([first, at]);
    [level, first] = [levels[at], at + 1];
  }
  return [...gaps, [levels.length, levels.length]];
}

/** A later change is never worse for the next one, so only the latest at each cost is kept. */
function placeChanges(gaps: readonly [number, number][], order: number): Change {
  let front: Change[] = [{ at: -1, bits: 0 }];
  for (const [first, last] of gaps) {
    const changes: Change[] = [];
    for (const before of front) {
      for (let ones = 0, at = -1; at < last; ones++) {
        at = Math.min(last, before.at + longestDistance(order, ones));
        if (at >= first) changes.push({ at, bits: before.bits + 2 * ones + 1 + order, before });
      }
    }
    front = [];
    for (const change of changes.sort((a, b) => a.bits - b.bits || b.at - a.at)) {
      if (change.at > (front.at(-1)?.at ?? -1)) front.push(change);
    }
  }
  return front[0];
}

/** The shortest code for `levels`, which are 0, 1 or `FREE`. */
export function planRuns(levels: Uint8Array): RunCode {
  const gaps = findGaps(levels);
  const codes = Array.from({ length: MAX_ORDER + 1 }, (_, order) => ({ order, last: placeChanges(gaps, order) }));
  return codes.reduce((best, code) => (code.last.bits < best.last.bits ? code : best));
}

export function writeRuns({ order, last }: RunCode, writer: PayloadWriter): void {
  const distances: number[] = [];
  for (let change = last; change.before; change = change.before) distances.push(change.at - change.before.at);
  for (const distance of distances.reverse()) {
    let [rest, width] = [distance - 1, order];
    for (; rest >= 2 ** width; rest -= 2 ** width++) writer.bits(1, 1);
    writer.bits(0, 1);
    writer.bits(rest, width);
  }
}

/** Gives the function that returns the next 32 bits. */
export function readRuns(order: number, reader: PayloadReader): () => number {
  const distance = (): number => {
    let [sum, width] = [1, order];
    while (reader.bits(1)) sum += 2 ** width++;
    return sum + reader.bits(width);
  };
  let [level, untilChange] = [0, distance() - 1];
  return () => {
    let word = level;
    for (; untilChange < 32; untilChange += distance()) {
      word ^= -1 << untilChange;
      level = ~level;
    }
    untilChange -= 32;
    return word >>> 0;
  };
}
