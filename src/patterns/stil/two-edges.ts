/** A waveform of two edges, such as low and then high, is a clock, or else data that starts each cycle at one level. */
import type { WaveformSet } from './timing.js';
import { isOpen, type Waveform } from './waveform.js';

const hasTwoEdges = (waveform?: Waveform): waveform is Waveform =>
  waveform?.pulses.length === 1 && isOpen(waveform.pulses[0]);

/**
 * It is data if the signal has no other waveform for its last level, its second edge comes before every strobe and every
 * whole pulse of the table, and some clock comes later.
 *
 * Gives the sets with such waveforms as levels, and the first signal that has one, or -1.
 */
export function separateDataFromClocks(bySignal: WaveformSet[]): { bySignal: WaveformSet[]; firstData: number } {
  const sets = [...new Set(bySignal)];
  let [firstEvent, lastPulse] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const waveform of sets.flat()) {
    if (waveform && waveform.expect > 0 && waveform.strobe < firstEvent) firstEvent = waveform.strobe;
    for (const pulse of waveform?.pulses ?? []) {
      if (pulse.start > lastPulse) lastPulse = pulse.start;
      if (!isOpen(pulse) && pulse.start < firstEvent) firstEvent = pulse.start;
    }
  }
  const asLevel = (waveform: Waveform | undefined, _: number, set: WaveformSet): Waveform | undefined => {
    if (!hasTwoEdges(waveform) || !(waveform.pulses[0].start < Math.min(firstEvent, lastPulse))) return waveform;
    const { level } = waveform.drives[waveform.drives.length - 1];
    const hasPlainLevel = set.some((other) => other?.level === level && other.pulses.length === 0);
    return hasPlainLevel ? waveform : { ...waveform, level, pulses: [] };
  };
  const changed = new Map<WaveformSet, WaveformSet>();
  for (const set of sets) {
    const levels = set.map(asLevel);
    if (levels.some((waveform, character) => waveform !== set[character])) changed.set(set, levels);
  }
  return {
    bySignal: bySignal.map((set) => changed.get(set) ?? set),
    firstData: bySignal.findIndex((set) => changed.has(set)),
  };
}
