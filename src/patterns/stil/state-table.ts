/** A waveform table compiled for speed: most characters mean one fixed state, found with a single look-up. */
import type { Signal } from '../pattern-set.js';
import { GIVEN, HIGH, LOW } from '../recording/cycle-state.js';
import type { WaveformSet, WaveformTable } from './timing.js';
import { HOLDS, UNCHECKABLE, type Waveform } from './waveform.js';

/** The state depends on more than the character. */
export const INTRICATE = 0x100;
const CHARACTERS = 128;

export interface StateTable {
  /** Where each signal's part of `states` starts. */
  offsets: Int32Array;
  /** By character. An input's state has GIVEN, for the caller to clear. */
  states: Uint16Array;
  /** No compare comes later than this. */
  lastStrobe: number;
  /** No compare and no pulse comes before this. */
  firstEvent: number;
  /** An input that does not pulse may be driven after that. */
  hasLateInputs: boolean;
}

function stateFor(waveform: Waveform | undefined, direction: Signal['direction']): number {
  if (!waveform || waveform.refusal || waveform.expect === UNCHECKABLE || direction === 'inout') return INTRICATE;
  if (direction === 'out') return waveform.level === LOW || waveform.level === HIGH ? INTRICATE : waveform.expect;
  return waveform.level === HOLDS || waveform.pulses.length > 0 || waveform.drivesPrior
    ? INTRICATE
    : waveform.level | waveform.expect | GIVEN;
}

export function compileTable({ bySignal }: WaveformTable, signals: Signal[]): StateTable {
  const known = {
    in: new Map<WaveformSet, number>(),
    out: new Map<WaveformSet, number>(),
    inout: new Map<WaveformSet, number>(),
  };
  const states: number[] = [];
  let lastStrobe = Number.NEGATIVE_INFINITY;
  let firstEvent = Number.POSITIVE_INFINITY;
  let lastDrive = Number.NEGATIVE_INFINITY;
  const offsets = Int32Array.from(signals, ({ direction }, signal) => {
    const set = bySignal[signal];
    const offset = known[direction].get(set) ?? states.length;
    if (offset < states.length) return offset;
    known[direction].set(set, offset);
    states.push(direction === 'inout' ? INTRICATE : 0);
    for (let character = 1; character < CHARACTERS; character++) {
      const waveform = set[character];
      states.push(stateFor(waveform, direction));
      if (!waveform) continue;
      const { expect, strobe, pulses, drives } = waveform;
      if (expect > 0 && strobe > lastStrobe) lastStrobe = strobe;
      if (expect > 0 && strobe < firstEvent) firstEvent = strobe;
      if (pulses[0]?.start < firstEvent) firstEvent = pulses[0].start;
      const settled = drives[drives.length - 1]?.time;
      if (direction !== 'out' && pulses.length === 0 && settled > lastDrive) lastDrive = settled;
    }
    return offset;
  });
  return { offsets, states: Uint16Array.from(states), lastStrobe, firstEvent, hasLateInputs: lastDrive > firstEvent };
}
