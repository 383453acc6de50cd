/** What a build reports about its stream. */

import { leastWords } from '../../soc/layout.js';
import type { Soc, TesterSettings } from '../../soc/soc.js';
import { evaluateInequality, type Inequality } from '../../stream/inequality.js';
import { ringAddress } from '../../stream/ring-layout.js';
import { type Feed, idleClocks, testerClocks } from '../../stream/tester-timing.js';
import { leadingVectors } from '../generate/test-set.js';
import type { FittedStream, Remedy } from '../link/fit-ring.js';

export interface StreamResult {
  ringWords: number;
  ringAddress: number;
  words: number;
  /** After `slow`, the clock that was found. */
  testerMhz: number;
  channels: number;
  testerClocks: number;
  idleClocks: number;
  margin: number;
  /** The percent by which the chip may be slower before the ring overflows. `size` does not work it out. */
  headroom?: number;
  /** Proven for the given tester without a remedy: this passes, and one word less fails. */
  leastRingWords: number;
  remedy?: Remedy;
  inequality: Inequality;
  /** The tester is faster than the decoder on average, so the ring grows with the stream. */
  testerIsFaster: boolean;
  /** Then, the fastest tester clock that a ring smaller than the least sustains. */
  smallRing?: { ringWords: number; testerMhz: number };
}

const SMALL_RINGS = [64, 8, 1];

/** The feed as the user gave it, without a remedy. */
const givenFeed = (feed: Feed, tester: TesterSettings): Feed => ({ ...feed, mhz: tester.mhz, pauses: [] });

/** This takes a dozen more runs, so only `build` asks for it. */
export async function smallRingFor(stream: FittedStream, tester: TesterSettings): Promise<StreamResult['smallRing']> {
  const ringWords = SMALL_RINGS.find((words) => words < stream.leastRingWords);
  if (ringWords === undefined) return undefined;
  const testerMhz = await stream.trials.fastestClock({ ...givenFeed(stream.feed, tester), ringWords });
  return testerMhz ? { ringWords, testerMhz } : undefined;
}

export async function describeStream(stream: FittedStream, soc: Soc, tester: TesterSettings): Promise<StreamResult> {
  const { cores, trials, feed, leastRingWords, remedy } = stream;
  const testerIsFaster = await trials.isOutrun(givenFeed(feed, tester));
  const shiftCycles = cores.flatMap(({ tests, vectors }) => {
    const { port } = tests.core;
    const clocks = Math.ceil(leastWords(port, 1) / port.chainLengths.length);
    return Array<number>(vectors + leadingVectors(tests)).fill(clocks * port.shiftDivider);
  });
  const cyclesPerWord = (32 / feed.channels) * (soc.cpuMhz / feed.mhz);
  return {
    ringWords: feed.ringWords,
    ringAddress: ringAddress(soc),
    words: trials.words,
    testerMhz: feed.mhz,
    channels: feed.channels,
    testerClocks: testerClocks(trials.words, feed),
    idleClocks: idleClocks(feed),
    margin: tester.margin,
    leastRingWords,
    remedy,
    inequality: evaluateInequality(await trials.withoutWaiting(), shiftCycles, cyclesPerWord, feed.ringWords),
    testerIsFaster,
  };
}
