/** Finds a ring, and a way to feed it, with which a streamed image runs without overflow. */

import { ScanpackError } from '../../base/errors.js';
import { counted, grouped } from '../../base/numbers.js';
import { checkFit, place } from '../../image/link.js';
import { selectVectors } from '../../patterns/cube-set.js';
import { roomIn } from '../../soc/resolve-soc.js';
import type { Soc, TesterSettings } from '../../soc/soc.js';
import { RingTrials, type StreamRunner } from '../../stream/ring-trials.js';
import { SPREADINGS } from '../../stream/spread.js';
import type { Feed } from '../../stream/tester-timing.js';
import { type EncodedCore, encodeCore } from '../encode/encode-core.js';
import { programFor } from '../link/program.js';
import type { CoreTest } from '../load/responses.js';
import type { PackOptions } from '../plan/options.js';
import { withSignatures } from '../sign/sign.js';
import { runImage, streamWords } from './run-image.js';

export interface Remedy {
  kind: Exclude<TesterSettings['onOverflow'], 'fail'>;
  /** Its costs, against the same stream with a ring that is large enough. */
  addedBits: number;
  addedCycles: number;
}

export interface SettledStream {
  encodings: EncodedCore[];
  trials: RingTrials;
  feed: Feed;
  /** Without a remedy. */
  leastRingWords: number;
  remedy?: Remedy;
}

type StreamOptions = PackOptions & { tests?: (CoreTest | undefined)[] };

/** Trials ask what a ring would do, so the RAM limit is left to the caller. */
function trialsFor(encodings: EncodedCore[], soc: Soc, { margin }: TesterSettings): RingTrials {
  const roomy = { ...soc, ram: { ...soc.ram, size: undefined } };
  const run: StreamRunner = async (tester, onApplied) =>
    (await runImage(encodings, roomy, { tester, onApplied })).verdict;
  return new RingTrials(streamWords(encodings).length, run, soc.cpuMhz, margin);
}

function largestRing(encodings: EncodedCore[], soc: Soc): number {
  const ramBytes = (words: number): number => place(programFor(encodings, soc, words)).ramBytes;
  const room = roomIn(soc, soc.ram);
  // The stack's alignment hides up to three words.
  let words = Math.floor((room - ramBytes(1)) / 4) + 4;
  while (words > 1 && ramBytes(words) > room) words--;
  return Math.max(1, words);
}

async function reencode(
  encoded: EncodedCore,
  places: number[],
  soc: Soc,
  options: StreamOptions,
): Promise<EncodedCore> {
  const { core, recipe } = encoded;
  const order = places.map((at) => encoded.order?.[at] ?? at);
  const reordered = { ...core, patterns: { ...core.patterns, cubes: selectVectors(core.patterns.cubes, order) } };
  return { ...(await encodeCore(reordered, recipe, soc, { ...options, keepOrder: true })), core, order };
}

/** Of the orders that pass, the one with the fewest bits. */
async function reorder(
  stream: SettledStream,
  soc: Soc,
  tester: TesterSettings,
  options: StreamOptions,
): Promise<SettledStream | undefined> {
  const free = stream.encodings.map(({ core }) => !options.keepOrder && !core.patterns.design.orderReason);
  if (!free.includes(true)) {
    throw new ScanpackError('usage', 'the vectors must keep their order, so --on-overflow cannot be reorder');
  }
  const { wordsAtCapture } = await stream.trials.unhurried();
  const wordsOf = wordsAtCapture.map((words, capture) => words - (wordsAtCapture[capture - 1] ?? 0));
  let best: SettledStream | undefined;
  for (const spread of SPREADINGS) {
    const reordered: EncodedCore[] = [];
    let first = 0;
    for (const [index, encoded] of stream.encodings.entries()) {
      const places = spread(wordsOf.slice(first, first + encoded.vectors));
      reordered.push(free[index] ? await reencode(encoded, places, soc, options) : encoded);
      first += encoded.vectors;
    }
    const encodings = withSignatures(reordered, options.tests);
    const trials = trialsFor(encodings, soc, tester);
    if (best && trials.words >= best.trials.words) continue;
    if (!(await trials.overflowOf(stream.feed))) best = { ...stream, encodings, trials };
  }
  return best;
}

async function remedied(
  stream: SettledStream,
  soc: Soc,
  tester: TesterSettings,
  options: StreamOptions,
): Promise<SettledStream | undefined> {
  const { trials, feed } = stream;
  if (tester.onOverflow === 'pause') {
    const pauses = await trials.fewestPauses(feed);
    return pauses && { ...stream, feed: { ...feed, pauses } };
  }
  if (tester.onOverflow === 'slow') {
    const mhz = await trials.fastestClock(feed);
    return mhz === undefined ? undefined : { ...stream, feed: { ...feed, mhz } };
  }
  return tester.onOverflow === 'reorder' ? reorder(stream, soc, tester, options) : undefined;
}

async function explainOverflow(
  overflow: ScanpackError,
  stream: SettledStream,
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
      ? '--on-overflow pause, slow or reorder may make do with this ring'
      : `--on-overflow ${tester.onOverflow} found no way to avoid it`,
  );
  return new ScanpackError('ring-overflow', lines.join('\n  '));
}

export async function settleStream(
  encodings: EncodedCore[],
  soc: Soc,
  tester: TesterSettings,
  options: StreamOptions,
): Promise<SettledStream> {
  checkFit(place(programFor(encodings, soc)));
  const trials = trialsFor(encodings, soc, tester);
  const sending = { mhz: tester.mhz, channels: tester.channels, pauses: [] };
  const leastRingWords = await trials.leastRing(sending);
  if (tester.ring === undefined && tester.onOverflow === 'fail')
    checkFit(place(programFor(encodings, soc, leastRingWords)));
  const ringWords = tester.ring ?? Math.min(leastRingWords, largestRing(encodings, soc));
  const stream = { encodings, trials, feed: { ...sending, ringWords }, leastRingWords };
  const overflow = ringWords === leastRingWords ? undefined : await trials.overflowOf(stream.feed);
  if (!overflow) return stream;

  const settled = await remedied(stream, soc, tester, options);
  if (!settled || tester.onOverflow === 'fail') throw await explainOverflow(overflow, stream, soc, tester);
  const before = await trials.send({ ...sending, ringWords: leastRingWords });
  const after = await settled.trials.send(settled.feed);
  const addedBits = 32 * (settled.trials.words - trials.words);
  return { ...settled, remedy: { kind: tester.onOverflow, addedBits, addedCycles: after.cycles - before.cycles } };
}
