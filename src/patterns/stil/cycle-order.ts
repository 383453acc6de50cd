/**
 * A capture cycle sets its inputs, measures and pulses. A tester cycle in which pulses follow each other, or in which an
 * input changes after a strobe or a pulse, becomes several.
 */
import { AFTER_PULSE, EXPECT, GIVEN, LEVEL, PULSE } from '../recording/cycle-state.js';
import { isOpen, levelAt, type Pulse, type Waveform } from './waveform.js';

export interface SignalPulse extends Pulse {
  signal: number;
}

/** An input that is still being driven to its level when the first strobe or pulse of the cycle has come. */
export interface LateInput {
  signal: number;
  waveform: Waveform;
  /** Its level at the end of the last cycle. */
  before: number;
}

export interface TesterCycle {
  /** With the levels at its end. */
  states: Uint8Array;
  pulses: SignalPulse[];
  strobes: { signal: number; time: number }[];
  lateInputs: LateInput[];
}

/** Pulses that overlap. */
interface Phase extends Pulse {
  signals: Set<number>;
}

/** When the first pulse ends that another can follow. */
const endOf = (pulse: Pulse): number => (isOpen(pulse) ? pulse.start + Number.EPSILON : pulse.end);

export function pulsePhases(pulses: SignalPulse[]): Phase[] {
  const phases: Phase[] = [];
  for (const { start, end, signal } of pulses.toSorted((a, b) => a.start - b.start || 0)) {
    const phase = phases.at(-1);
    if (phase && !(start >= endOf(phase)) && !phase.signals.has(signal)) phase.signals.add(signal);
    else phases.push({ start, end, signals: new Set([signal]) });
  }
  return phases;
}

/** The times at which a late input takes a new level, or may: data counts even where it repeats the last level. */
export function changesOf({ waveform, before }: LateInput, isData = false): number[] {
  return waveform.drives.flatMap(({ level, time }, index) => (index > 0 || isData || level !== before ? time : []));
}

/** Writes each capture cycle to `states`, and calls `emit`. */
export function splitCycle(cycle: TesterCycle, states: Uint8Array, emit: () => void): void {
  const { pulses, strobes, lateInputs } = cycle;
  const changes = lateInputs.flatMap((input) => changesOf(input, Boolean(cycle.states[input.signal] & GIVEN)));
  const starts = [Number.NEGATIVE_INFINITY, ...new Set(changes.sort((a, b) => a - b))];
  let given = GIVEN;
  starts.forEach((from, part) => {
    const isLast = part === starts.length - 1;
    // An event of unknown time comes after all inputs have changed.
    const within = (time: number): boolean => !(time < from) && (isLast || time < starts[part + 1]);
    const phases = pulsePhases(pulses.filter(({ start }) => within(start)));
    const measured = strobes.filter(({ time }) => within(time));
    if (phases.length === 0 && measured.length === 0 && !isLast) return;
    for (let index = 0; index < Math.max(1, phases.length); index++) {
      for (let signal = 0; signal < states.length; signal++) states[signal] = cycle.states[signal] & (LEVEL | given);
      given = 0;
      for (const { signal, waveform, before } of lateInputs) {
        const isData = index === 0 && !(waveform.drives[0].time > from) ? GIVEN : 0;
        states[signal] = levelAt(waveform, from, before) | (cycle.states[signal] & isData);
      }
      for (const { signal, time } of measured) {
        const expect = cycle.states[signal] & EXPECT;
        if (time > phases[index]?.start) {
          if (index === phases.length - 1) states[signal] |= expect | AFTER_PULSE;
        } else if (index === 0 || time > phases[index - 1].start) {
          states[signal] |= expect;
        }
      }
      for (const signal of phases[index]?.signals ?? []) states[signal] |= PULSE;
      emit();
    }
  });
}
