/** When the tester's words arrive. Each clock carries one bit on every channel, and words are sent low bit first. */

/** The tester idles for `clocks` clocks before it sends the data of clock number `before`, counted without pauses. */
export interface Pause {
  before: number;
  clocks: number;
}

/** How a stream is sent, and what receives it. */
export interface Feed {
  mhz: number;
  channels: number;
  ringWords: number;
  pauses: Pause[];
}

export function clockCompleting(word: number, channels: number): number {
  return Math.ceil((32 * (word + 1)) / channels) - 1;
}

export function idleClocks({ pauses }: Pick<Feed, 'pauses'>): number {
  return pauses.reduce((sum, pause) => sum + pause.clocks, 0);
}

export function testerClocks(words: number, feed: Feed): number {
  return clockCompleting(words - 1, feed.channels) + 1 + idleClocks(feed);
}

/** The CPU cycle in which the tester's `clocks`-th clock ends. Both start at reset. */
export function cycleAfter(clocks: number, testerMhz: number, cpuMhz: number): number {
  // The allowance keeps a rounding error from adding a cycle to an exact ratio.
  return Math.ceil((clocks * cpuMhz) / testerMhz - 1e-6);
}

export function arrivalCycles(words: number, feed: Feed, cpuMhz: number): Float64Array {
  const arrivals = new Float64Array(words);
  let pause = 0;
  let idle = 0;
  for (let word = 0; word < words; word++) {
    const clock = clockCompleting(word, feed.channels);
    while (pause < feed.pauses.length && feed.pauses[pause].before <= clock) {
      idle += feed.pauses[pause].clocks;
      pause++;
    }
    arrivals[word] = cycleAfter(clock + 1 + idle, feed.mhz, cpuMhz);
  }
  return arrivals;
}
