/** What each waveform character means as scan data, and when it acts. */
import { EXPECT_HIGH, HIGH, LOW } from '../recording/cycle-state.js';
import { AS_0, AS_1, AS_X, NOT_A_BIT } from '../recording/scan-bits.js';
import type { WaveformSet } from './timing.js';
import { UNCHECKABLE, type Waveform } from './waveform.js';

export interface ScanCharacters {
  /** By character, for `writeBits`. */
  bits: Uint8Array;
  /** The times at which the characters for 0 and 1 drive or strobe, each with `bits` for those characters alone. */
  byTime: Map<number, Uint8Array>;
  /** The characters that compare, but not with a level. */
  uncheckable: number[];
}

function bitDriven(waveform?: Waveform): number {
  if (!waveform || waveform.refusal || waveform.pulses.length > 0 || waveform.expect !== 0) return NOT_A_BIT;
  if (waveform.level === LOW) return AS_0;
  if (waveform.level === HIGH) return AS_1;
  // A pin that floats loads an unknown too: some tools write Z for "don't care".
  return AS_X;
}

function bitExpected(waveform?: Waveform): number {
  if (!waveform || waveform.refusal) return NOT_A_BIT;
  if (waveform.expect <= 0) return AS_X;
  return waveform.expect === EXPECT_HIGH ? AS_1 : AS_0;
}

export function scanCharacters(set: WaveformSet, side: 'in' | 'out'): ScanCharacters {
  const meaning = side === 'in' ? bitDriven : bitExpected;
  const bits = Uint8Array.from({ length: 256 }, (_, character) => meaning(set[character]));
  const byTime = new Map<number, Uint8Array>();
  set.forEach((waveform, character) => {
    if (!waveform || !(bits[character] & AS_0)) return;
    const time = side === 'in' ? waveform.drives[waveform.drives.length - 1].time : waveform.strobe;
    const table = byTime.get(time) ?? new Uint8Array(256);
    byTime.set(time, table.fill(bits[character], character, character + 1));
  });
  const uncheckable = set.flatMap((waveform, character) => (waveform?.expect === UNCHECKABLE ? character : []));
  return { bits, byTime, uncheckable };
}
