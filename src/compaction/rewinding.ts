/**
 * Plans a second test on a port without RESTART, whose MISR absorbs also while the first vector is loaded. The MISR is
 * linear, so some words ahead of that vector can bring it to its reset value just as the vector is complete. The test
 * then has the same signature as on a fresh port. `scanpack_rewind` in `scanpack_check.h` carries the plan out.
 */
import { lowestOne, lowMask } from '../base/bits.js';
import type { Rewinding } from '../image/source/check-source.js';
import { createCubes } from '../patterns/cube-set.js';
import { absorb, columnAt, MISR_AT_RESET } from './misr-register.js';
import type { DataWrite } from './port-clocks.js';
import { ScanOut, type ScanOutShape } from './scan-out.js';
import { type Traffic, unloadWordsOf } from './traffic.js';

/** 32 bits would do if their effects on the MISR were independent. */
const STEERING_WORDS = 4;
const STEERING_BITS = 32 * STEERING_WORDS;

/** The DATA writes before the first capture. */
export function firstLoadOf(traffic: Traffic): DataWrite[] {
  const writes: DataWrite[] = [];
  let width = 32;
  try {
    traffic({
      setWidth(bits) {
        width = bits;
      },
      write: (word) => writes.push({ word: (word & lowMask(width)) >>> 0, width }),
      // No decoder turns the chains before its first capture.
      setDirection() {},
      capture() {
        throw writes;
      },
    });
  } catch (thrown) {
    if (thrown !== writes) throw thrown;
  }
  return writes;
}

/** The chains of a port that has captured, and then taken `words` zeros. Only what leaves them later is told. */
export function flushedChains(shape: ScanOutShape, words: number, onBit: (bit: number) => void): ScanOut {
  let isFlushed = false;
  const chains = new ScanOut(shape, (bit) => isFlushed && onBit(bit & 1));
  const cells = shape.chainLengths.reduce((sum, length) => sum + length, 0);
  chains.capture({ unload: createCubes(1, cells), outputs: createCubes(1, 0) }, 0);
  for (let left = words; left > 0; left--) chains.shift(0, 32);
  isFlushed = true;
  return chains;
}

/** The fewest whole words after which it is chain 0's turn again. */
function wordsInRound({ kind, chainLengths: { length } }: ScanOutShape): number {
  return kind === 'serializers' ? length : length / Math.min(32, length & -length);
}

/** The words with the bits for which `isSet` holds. */
function steeringWith(isSet: (bit: number) => boolean): number[] {
  const words = new Uint32Array(STEERING_WORDS);
  for (let bit = 0; bit < STEERING_BITS; bit++) if (isSet(bit)) words[bit >>> 5] |= 1 << bit;
  return [...words];
}

/** The set of `columns` whose sum is `target`, as bits. */
function solve(columns: number[], target: number): bigint | undefined {
  const pivots = new Map<number, [sum: number, terms: bigint]>();
  const reduce = (sum: number, terms: bigint): [number, bigint] => {
    const pivot = sum === 0 ? undefined : pivots.get(lowestOne(sum));
    return pivot ? reduce(sum ^ pivot[0], terms ^ pivot[1]) : [sum, terms];
  };
  columns.forEach((column, index) => {
    const row = reduce(column, 1n << BigInt(index));
    if (row[0] !== 0) pivots.set(lowestOne(row[0]), row);
  });
  const [rest, terms] = reduce(target, 0n);
  return rest === 0 ? terms : undefined;
}

/** `absorbed` gives the bits that enter the MISR with some steering words. */
function findSteering(absorbed: (steering: number[]) => number[]): number[] | undefined {
  const plain = absorbed(steeringWith(() => false));
  // Each steering bit leaves the chains at one place. A run for each digit of its number finds them all.
  const numbers = new Uint8Array(plain.length);
  for (let digit = 1; digit <= STEERING_BITS; digit *= 2) {
    absorbed(steeringWith((bit) => ((bit + 1) & digit) !== 0)).forEach((bit, at) => {
      if (bit !== plain[at]) numbers[at] |= digit;
    });
  }
  const columns = Array<number>(STEERING_BITS).fill(0);
  numbers.forEach((number, at) => {
    if (number > 0) columns[number - 1] = columnAt(at, plain.length);
  });
  const terms = solve(columns, plain.reduce((state, bit) => absorb(state, bit), MISR_AT_RESET) ^ MISR_AT_RESET);
  return terms === undefined ? undefined : steeringWith((bit) => ((terms >> BigInt(bit)) & 1n) === 1n);
}

export function planRewinding(firstLoad: DataWrite[], shape: ScanOutShape, settingWords: number): Rewinding {
  const round = wordsInRound(shape);
  const toRound = (words: number): number => (round - (words % round)) % round;
  const unloadWords = unloadWordsOf(shape);
  const fillWords = unloadWords + toRound(unloadWords);
  const hasSlices = shape.kind === 'slices';
  // Firmware finds a slice's end by itself. Serializers go on from where the last test's unload ended.
  const flushWords = fillWords + (hasSlices ? 0 : toRound(unloadWords));
  // A first load that is shorter than the chains may leave the steering inside them.
  for (const paddingWords of [toRound(STEERING_WORDS), toRound(STEERING_WORDS) + fillWords]) {
    const steering = findSteering((words) => {
      const bits: number[] = [];
      const chains = flushedChains(shape, fillWords, (bit) => bits.push(bit));
      for (const word of [...words, ...Array<number>(paddingWords).fill(0)]) chains.shift(word, 32);
      for (const { word, width } of firstLoad) chains.shift(word, width);
      return bits;
    });
    if (steering)
      return { chains: shape.chainLengths.length, hasSlices, settingWords, flushWords, steering, paddingWords };
  }
  throw new Error('no words steer the MISR to its reset value');
}
