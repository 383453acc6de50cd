/** Questions about a stream and its ring, each answered by running the image. */
import type { TesterConfig } from '../../emulator/machine.js';
import { ScanpackError } from '../base/errors.js';
import { arrivalCycles, clockCompleting, cycleAfter, type Feed, type Pause } from './tester-timing.js';

/** Links an image for the ring and runs it, calling `onCapture` for each vector. Throws if the run fails. */
export type StreamRunner = (
  tester: Omit<TesterConfig, 'words' | 'ringAddress'>,
  onCapture: () => void,
) => Promise<{ cycles: number }>;

export interface RingTrace {
  cycles: number;
  readCycles: Float64Array;
  /** How many words had been read at each capture. */
  wordsAtCapture: number[];
}

/** The words waiting in the ring just before each is read. */
export function backlogs(arrivals: Float64Array, readCycles: Float64Array): Int32Array {
  let arrived = 0;
  return Int32Array.from(readCycles, (cycle, word) => {
    while (arrived < arrivals.length && arrivals[arrived] <= cycle) arrived++;
    return arrived - word;
  });
}

/** Tester clocks are searched in steps of the third significant digit, from 0.001 MHz. */
const CLOCKS_IN_DECADE = 900;

function clockAt(step: number): number {
  const digits = 100 + (step % CLOCKS_IN_DECADE);
  const exponent = Math.floor(step / CLOCKS_IN_DECADE) - 5;
  // Multiplying by a power of ten would leave a rounding error in the clock that is printed.
  return Number(`${digits}e${exponent}`);
}

function stepAtOrBelow(mhz: number): number {
  let step = 0;
  while (clockAt(step + 1) <= mhz) step++;
  return step;
}

/**
 * Pauses are timed in advance, so each word lands right behind a read, and a word that is one cycle early overflows.
 * A synchroniser between the tester's clock and the CPU's moves words by up to two cycles, and a reset synchroniser
 * or a Cortex-M's vector fetch starts the CPU late, for which 16 cycles are allowed. Pauses must bear both.
 */
const PAUSE_SKEWS = [-16, 0, -2, 2, -1, 1];

/** In cycles: a few turns of the polling loop, with the most wait states that a memory or a port can have. */
const MAX_PAUSE_SLACK = 8192;

/** The `ring-overflow` that a run ends in, if it does. Any other failure is thrown on. */
async function overflowIn(run: Promise<unknown>): Promise<ScanpackError | undefined> {
  try {
    await run;
    return undefined;
  } catch (error) {
    if (error instanceof ScanpackError && error.code === 'ring-overflow') return error;
    throw error;
  }
}

export class RingTrials {
  /** The margin is modelled as a CPU clock, and so a shift clock, that is slower by that much. */
  private readonly slowCpuMhz: number;
  private withoutWaitingTrace?: Promise<RingTrace>;

  constructor(
    readonly words: number,
    private readonly run: StreamRunner,
    private readonly cpuMhz: number,
    marginPercent: number,
  ) {
    this.slowCpuMhz = cpuMhz / (1 + marginPercent / 100);
  }

  /** With every word there from the start. */
  withoutWaiting(): Promise<RingTrace> {
    this.withoutWaitingTrace ??= this.trace(this.words, () => 0);
    return this.withoutWaitingTrace;
  }

  /** `skew` is the cycles by which every word comes late. */
  send(feed: Feed, cpuMhz = this.cpuMhz, skew = 0): Promise<RingTrace> {
    const arrivals = arrivalCycles(this.words, feed, cpuMhz);
    return this.trace(feed.ringWords, (word) => Math.max(0, arrivals[word] + skew));
  }

  /** Whether the tester sends its last word before the decoder could read it, however early the others came. */
  async isOutrun({ mhz, channels }: Feed): Promise<boolean> {
    const lastArrival = cycleAfter(clockCompleting(this.words - 1, channels) + 1, mhz, this.slowCpuMhz);
    return lastArrival < (await this.withoutWaiting()).readCycles[this.words - 1];
  }

  /** The `ring-overflow` that the feed ends in, with the margin or without, if it does. */
  async overflowOf(feed: Feed): Promise<ScanpackError | undefined> {
    for (const skew of feed.pauses.length > 0 ? PAUSE_SKEWS : [0]) {
      for (const cpuMhz of new Set([this.cpuMhz, this.slowCpuMhz])) {
        const overflow = await overflowIn(this.send(feed, cpuMhz, skew));
        if (overflow) return overflow;
      }
    }
    return undefined;
  }

  /** A ring that passes, while one word less fails. */
  async leastRing(sending: Omit<Feed, 'ringWords'>): Promise<number> {
    const arrivals = arrivalCycles(this.words, { ...sending, ringWords: this.words }, this.slowCpuMhz);
    const { readCycles } = await this.trace(this.words, (word) => arrivals[word]);
    const holds = async (ringWords: number): Promise<boolean> => !(await this.overflowOf({ ...sending, ringWords }));
    // The deepest backlog is nearly always the answer, but wrapping round the ring can cost a few cycles.
    let ringWords = backlogs(arrivals, readCycles).reduce((most, backlog) => Math.max(most, backlog), 1);
    if (await holds(ringWords)) {
      while (ringWords > 1 && (await holds(ringWords - 1))) ringWords--;
    } else {
      do ringWords++;
      while (!(await holds(ringWords)));
    }
    return ringWords;
  }

  /** For a feed that overflows: a slower clock that passes, while the next step up fails. */
  async fastestClock(feed: Feed): Promise<number | undefined> {
    const holds = async (step: number): Promise<boolean> => !(await this.overflowOf({ ...feed, mhz: clockAt(step) }));
    if (feed.ringWords < Math.ceil(feed.channels / 32)) return undefined;
    let failing = stepAtOrBelow(feed.mhz) + 1;
    let passing = failing - 1;
    // Slow testers make long runs, so the search comes down from above.
    while (!(await holds(passing))) {
      if (passing === 0) return undefined;
      failing = passing;
      passing = stepAtOrBelow(clockAt(passing) / 2);
    }
    while (failing - passing > 1) {
      const middle = (failing + passing) >>> 1;
      if (await holds(middle)) passing = middle;
      else failing = middle;
    }
    return clockAt(passing);
  }

  /**
   * Holds each word back only until the word that it replaces has been read, and then for the least slack that
   * holds. That covers the firmware's check of FEED, the skew, and a turn of the polling loop.
   */
  async fewestPauses(feed: Feed): Promise<Pause[] | undefined> {
    const { mhz, channels, ringWords } = feed;
    if (ringWords < Math.ceil(channels / 32)) return undefined;
    for (let slack = 0; slack <= MAX_PAUSE_SLACK; slack += 1 + (slack >> 4)) {
      const pauses: Pause[] = [];
      const arrivals = new Float64Array(this.words).fill(Number.POSITIVE_INFINITY);
      let scheduled = 0;
      let idle = 0;
      const release = (wordsRead: number, readCycle: number): void => {
        while (scheduled < this.words) {
          const clock = clockCompleting(scheduled, channels);
          const end = Math.min(this.words, Math.floor(((clock + 1) * channels) / 32));
          if (end > wordsRead + ringWords) return;
          const earliest = Math.floor(((readCycle + slack) * mhz) / this.slowCpuMhz + 1e-6) + 1;
          const wait = wordsRead === 0 ? 0 : Math.max(0, earliest - (clock + 1 + idle));
          if (wait > 0) pauses.push({ before: clock, clocks: wait });
          idle += wait;
          arrivals.fill(cycleAfter(clock + 1 + idle, mhz, this.slowCpuMhz), scheduled, end);
          scheduled = end;
        }
      };
      release(0, 0);
      const placing = this.trace(
        ringWords,
        (word) => arrivals[word],
        (word, cycle) => release(word + 1, cycle),
      );
      if (await overflowIn(placing)) continue;
      if (!(await this.overflowOf({ ...feed, pauses }))) return pauses;
    }
    return undefined;
  }

  private async trace(
    ringWords: number,
    arrivalCycle: TesterConfig['arrivalCycle'],
    after?: TesterConfig['onRead'],
  ): Promise<RingTrace> {
    const readCycles = new Float64Array(this.words);
    const wordsAtCapture: number[] = [];
    let wordsRead = 0;
    const onRead = (word: number, cycle: number): void => {
      readCycles[word] = cycle;
      wordsRead++;
      after?.(word, cycle);
    };
    const { cycles } = await this.run({ ringWords, arrivalCycle, onRead }, () => wordsAtCapture.push(wordsRead));
    return { cycles, readCycles, wordsAtCapture };
  }
}
