/** Finds a ring, and a way to feed it, with which a streamed image runs without overflow. */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import { checkFit, place } from '../../image/link.js';
import { roomIn } from '../../soc/resolve-soc.js';
import type { Soc, TesterSettings } from '../../soc/soc.js';
import { RingTrials, type StreamRunner } from '../../stream/ring-trials.js';
import type { Feed } from '../../stream/tester-timing.js';
import { programFor } from '../link/program.js';
import { runImage, streamWords } from '../run/run-image.js';
import type { SignedCore } from '../sign/sign.js';
import { linkCores } from './link.js';

export interface Remedy {
  kind: Exclude<TesterSettings['onOverflow'], 'fail'>;
  /** Its costs, against the same stream with a ring that is large enough. */
  addedBits: number;
  addedCycles: number;
}

export interface FittedStream {
  cores: SignedCore[];
  trials: RingTrials;
  feed: Feed;
  /** Without a remedy. */
  leastRingWords: number;
  remedy?: Remedy;
}

/** Trials ask what a ring would do, so the RAM limit is left to the caller. */
export function trialsFor(cores: SignedCore[], soc: Soc, { margin }: TesterSettings): RingTrials {
  const roomy = { ...soc, ram: { ...soc.ram, size: undefined } };
  const run: StreamRunner = async (tester, onApplied) =>
    (await runImage(linkCores(cores, roomy, tester.ringWords), { tester, onApplied })).verdict;
  return new RingTrials(streamWords(cores).length, run, soc.cpuMhz, margin);
}

function largestRing(cores: SignedCore[], soc: Soc): number {
  const ramBytes = (words: number): number => place(programFor(cores, soc, words)).ramBytes;
  const room = roomIn(soc, soc.ram);
  // The stack's alignment hides up to three words.
  let words = Math.floor((room - ramBytes(1)) / 4) + 4;
  while (words > 1 && ramBytes(words) > room) words--;
  return Math.max(1, words);
}

export async function explainOverflow(
  overflow: ScanpackError,
  stream: FittedStream,
  soc: Soc,
  tester: TesterSettings,
): Promise<ScanpackError> {
  const { trials, feed, leastRingWords } = stream;
  const lines = [overflow.message, `at ${feed.mhz} MHz the ring needs ${counted(leastRingWords, 'word')}`];
  if (tester.margin > 0) lines.push(`that includes the margin of ${tester.margin}%`);
  if (await trials.isOutrun(feed)) lines.push('the tester is faster than the decoder');
  const mhz = await trials.fastestClock(feed);
  if (mhz !== undefined) lines.push(`a ring of ${grouped(feed.ringWords)} sustains a tester clock of ${mhz} MHz`);
  if (tester.ring === undefined) lines.push(`${grouped(roomIn(soc, soc.ram))} bytes of RAM hold no larger ring`);
  lines.push(
    tester.onOverflow === 'fail'
      ? '--on-overflow pause, slow or reorder may let the image pass with this ring'
      : `--on-overflow ${tester.onOverflow} found no way to avoid it`,
  );
  return new ScanpackError('ring-overflow', lines.join('\n  '));
}

/** The ring that the user set, or else the least that works or the largest that fits. It may overflow. */
export async function sizeRing(cores: SignedCore[], soc: Soc, tester: TesterSettings): Promise<FittedStream> {
  checkFit(place(programFor(cores, soc)));
  const trials = trialsFor(cores, soc, tester);
  const sending = { mhz: tester.mhz, channels: tester.channels, pauses: [] };
  const leastRingWords = await trials.leastRing(sending);
  if (tester.ring === undefined && tester.onOverflow === 'fail') {
    checkFit(place(programFor(cores, soc, leastRingWords)));
  }
  const ringWords = tester.ring ?? Math.min(leastRingWords, largestRing(cores, soc));
  return { cores, trials, feed: { ...sending, ringWords }, leastRingWords };
}

export async function overflowOf({ trials, feed, leastRingWords }: FittedStream): Promise<ScanpackError | undefined> {
  return feed.ringWords === leastRingWords ? undefined : trials.overflowOf(feed);
}

/** The same image, with a tester that pauses or runs slower so that the ring holds. */
export async function retime(stream: FittedStream, remedy: 'pause' | 'slow'): Promise<FittedStream | undefined> {
  const { trials, feed } = stream;
  if (remedy === 'pause') {
    const pauses = await trials.fewestPauses(feed);
    return pauses && { ...stream, feed: { ...feed, pauses } };
  }
  const mhz = await trials.fastestClock(feed);
  return mhz === undefined ? undefined : { ...stream, feed: { ...feed, mhz } };
}

export async function costOfRemedy(kind: Remedy['kind'], given: FittedStream, remedied: FittedStream): Promise<Remedy> {
  const before = await given.trials.send({ ...given.feed, ringWords: given.leastRingWords });
  const after = await remedied.trials.send(remedied.feed);
  const addedBits = 32 * (remedied.trials.words - given.trials.words);
  return { kind, addedBits, addedCycles: after.cycles - before.cycles };
}
