/** From windows and their masks to a check, for every compactor that cancels the X bits in the port's MISR. */
import { lowestOne } from '../../base/bits.js';
import type { VerdictView } from '../../faults/verdict-view.js';
import { countCareBits } from '../../patterns/cube-set.js';
import { type CompactionJob, NoCheckError, type SignatureCheck } from '../compactor.js';
import { playResponses } from '../misr-feed.js';
import { absorb, columnAt, MISR_AT_RESET, parity, retreat } from '../misr-register.js';
import { type MisrWindow, misrView } from '../misr-view.js';
import { countUnknowns, RESPONSE, UNKNOWN } from '../scan-out.js';
import { unloadWordsOf } from '../traffic.js';
import { hashTraffic } from '../traffic-hash.js';
import type { UnloadMap } from '../unload-map.js';
import { type CancelingWindow, checksumOf, readControl } from './control.js';
import type { UnknownStream } from './planner.js';

export function findUnknowns(job: CompactionJob): UnknownStream {
  const stream: UnknownStream = { writeEnds: [], unknowns: [] };
  let position = 0;
  const onBit = (bit: number): void => {
    if (bit & UNKNOWN) stream.unknowns.push(position);
    position++;
  };
  playResponses(job, onBit, () => stream.writeEnds.push(position));
  return stream;
}

export function placeWindows(
  windows: readonly CancelingWindow[],
  writeEnds: readonly number[],
): Required<MisrWindow>[] {
  let writesSoFar = 0;
  return windows.map(({ writes, masks }) => {
    const start = writeEnds[writesSoFar - 1] ?? 0;
    writesSoFar += writes;
    return { start, end: writeEnds[writesSoFar - 1], masks };
  });
}

export function cancelingView(map: UnloadMap, control: Uint32Array): VerdictView {
  return misrView(map, placeWindows(readControl(control), map.writeEnds));
}

interface GoodChip {
  /** What SIGNATURE holds at each halt if every X is 0. */
  reads: number[];
  /** The known response bits of which a single error changes a parity. */
  observedBits: number;
}

function runGoodChip(job: CompactionJob, windows: readonly Required<MisrWindow>[]): GoodChip {
  const reads = windows.map(() => MISR_AT_RESET);
  let observedBits = 0;
  let [position, window, column] = [0, 0, 0];
  const onBit = (bit: number): void => {
    while (position === windows[window].end) window++;
    const { start, end, masks } = windows[window];
    column = position++ === start ? columnAt(start, end) : retreat(column);
    reads[window] = absorb(reads[window], bit & 1);
    if ((bit & ~1) === RESPONSE && masks.some((mask) => parity(mask & column))) observedBits++;
  };
  playResponses(job, onBit);
  return { reads, observedBits };
}

export function checkOfWindows(
  job: CompactionJob,
  { writeEnds }: UnknownStream,
  windows: readonly CancelingWindow[],
): Omit<SignatureCheck, 'compactor' | 'control'> {
  const { traffic, shape, responses } = job;
  const { reads, observedBits } = runGoodChip(job, placeWindows(windows, writeEnds));
  if (observedBits === 0) throw new NoCheckError();
  const lastChecked = windows.findLastIndex(({ masks }) => masks.length > 0);
  const spoiler = { read: lastChecked, bits: 2 ** lowestOne(windows[lastChecked].masks[0]) };
  const halts = windows.slice(0, -1).map(({ writes }) => writes);
  return {
    unloadWords: unloadWordsOf(shape),
    signature: checksumOf(windows, reads),
    unknownBits: countUnknowns(responses),
    observability: observedBits / (countCareBits(responses.unload) + countCareBits(responses.outputs)),
    recording: { reads, traffic: hashTraffic(traffic, shape, halts, job.filterWrites), spoiler },
  };
}
