/** What a build reports about its stream. */
import { leastWords } from '../../soc/layout.js';
import type { Soc, TesterSettings } from '../../soc/soc.js';
import { evaluateInequality, type Inequality } from '../../stream/inequality.js';
import { ringAddress } from '../../stream/ring-layout.js';
import { type Feed, idleClocks, testerClocks } from '../../stream/tester-timing.js';
import type { Remedy, SettledStream } from './fit-ring.js';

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

async function smallRingFor({ trials, leastRingWords }: SettledStream, feed: Feed): Promise<StreamResult['smallRing']> {
  const ringWords = SMALL_RINGS.find((words) => words < leastRingWords);
  const testerMhz = ringWords && (await trials.fastestClock({ ...feed, ringWords }));
  return ringWords && testerMhz ? { ringWords, testerMhz } : undefined;
}

/** `brief` leaves out `smallRing`, which takes a dozen more runs. */
export async function describeStream(
  stream: SettledStream,
  soc: Soc,
  tester: TesterSettings,
  brief: boolean,
): Promise<StreamResult> {
  const { encodings, trials, feed, leastRingWords, remedy } = stream;
  const given = { ...feed, mhz: tester.mhz, pauses: [] };
  const testerIsFaster = await trials.isOutrun(given);
  const shiftCycles = encodings.flatMap(({ core: { port }, vectors, random }) => {
    const clocks = Math.ceil(leastWords(port, 1) / port.chainLengths.length);
    return Array<number>(vectors + (random?.vectors ?? 0)).fill(clocks * port.shiftDivider);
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
    inequality: evaluateInequality(await trials.unhurried(), shiftCycles, cyclesPerWord, feed.ringWords),
    testerIsFaster,
    smallRing: testerIsFaster && !brief ? await smallRingFor(stream, given) : undefined,
  };
}
