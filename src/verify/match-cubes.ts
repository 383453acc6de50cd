/**
 * Gives each cube a capture of its own that covers it: a maximum bipartite matching. Taking the first fit would not
 * do, since a cube with few care bits can take the only capture that another has.
 */
import { countOnes, getBit, setBit, wordsFor } from '../base/bits.js';
import { type CubeSet, careRow } from '../patterns/cube-set.js';
import type { CaptureStore } from './capture-store.js';
import { countWrongCells } from './care-bits.js';

const NONE = -1;

export interface Unmatched {
  /** The first cube that is left without a capture, and how many are. */
  vector: number;
  count: number;
  /** Of the captures that no cube has, the one with the fewest wrong bits. Absent when all are taken. */
  nearest?: number;
}

function clearBit(words: Uint32Array, index: number): void {
  words[index >>> 5] &= ~(1 << index);
}

class Matching {
  readonly captureOf: Int32Array;
  readonly free: Uint32Array;
  private readonly cubeOf: Int32Array;
  /** Taken captures that the search at hand has not reached, and that no failed search has shown to be a dead end. */
  private readonly open: Uint32Array;
  private lastTaken = 0;

  constructor(
    vectors: number,
    private readonly captures: CaptureStore,
  ) {
    this.captureOf = new Int32Array(vectors).fill(NONE);
    this.cubeOf = new Int32Array(captures.count).fill(NONE);
    this.free = new Uint32Array(wordsFor(captures.count));
    this.open = new Uint32Array(this.free.length);
    for (let capture = 0; capture < captures.count; capture++) setBit(this.free, capture);
  }

  pair(vector: number, capture: number): void {
    this.captureOf[vector] = capture;
    this.cubeOf[capture] = vector;
    clearBit(this.free, capture);
    setBit(this.open, capture);
  }

  /** Searching from the last find is linear for captures that come nearly in order, forwards or backwards. */
  takeFree(vector: number): boolean {
    const found = this.captures.covering(vector, this.free, this.lastTaken).next();
    if (found.done) return false;
    this.pair(vector, found.value);
    this.lastTaken = found.value;
    return true;
  }

  /** Searches breadth first for a cube that can move to a free capture, and moves each cube on the way to it. */
  augment(start: number): void {
    const wantedBy = new Map<number, number>();
    const queue = [start];
    for (const vector of queue) {
      for (const capture of this.captures.covering(vector, this.open)) {
        clearBit(this.open, capture);
        wantedBy.set(capture, vector);
        queue.push(this.cubeOf[capture]);
        if (!this.takeFree(this.cubeOf[capture])) continue;
        for (let vacated = capture; vacated !== NONE; ) {
          const taker = wantedBy.get(vacated) as number;
          const next = this.captureOf[taker];
          this.pair(taker, vacated);
          vacated = next;
        }
        for (const reached of wantedBy.keys()) setBit(this.open, reached);
        return;
      }
    }
  }
}

function nearestFree(cubes: CubeSet, vector: number, captures: CaptureStore, free: Uint32Array): number | undefined {
  let nearest: number | undefined;
  let fewest = Number.POSITIVE_INFINITY;
  for (let capture = 0; capture < captures.count; capture++) {
    if (!getBit(free, capture)) continue;
    const wrong = countWrongCells(cubes, vector, captures.at(capture));
    if (wrong < fewest || (wrong === fewest && capture === vector)) {
      nearest = capture;
      fewest = wrong;
    }
  }
  return nearest;
}

/** `undefined` when every cube has a capture. */
export function findUnmatched(cubes: CubeSet, captures: CaptureStore): Unmatched | undefined {
  const matching = new Matching(cubes.vectors, captures);
  const unmatched = (): number[] => [...matching.captureOf.keys()].filter((cube) => matching.captureOf[cube] === NONE);
  for (let vector = 0; vector < Math.min(cubes.vectors, captures.count); vector++) {
    if (captures.covers(vector, vector)) matching.pair(vector, vector);
  }
  // Cubes with few care bits fit many captures, so they choose last. Rough classes keep most of the file's order.
  const looseness = new Uint8Array(cubes.vectors);
  const waiting = unmatched();
  for (const vector of waiting) looseness[vector] = Math.max(0, 32 - countOnes(careRow(cubes, vector)));
  for (const vector of waiting.sort((a, b) => looseness[a] - looseness[b])) matching.takeFree(vector);
  for (const vector of unmatched()) matching.augment(vector);
  const left = unmatched();
  if (left.length === 0) return undefined;
  return { vector: left[0], count: left.length, nearest: nearestFree(cubes, left[0], captures, matching.free) };
}
