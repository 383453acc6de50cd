/** Follows the times of a tester cycle's events, and refuses an order that the port's cycles cannot give. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { Signal } from '../pattern-set.js';
import { EXPECT, HIGH, LEVEL, LOW } from '../recording/cycle-state.js';
import type { Recorder } from '../recording/recorder.js';
import { changesOf, type LateInput, pulsePhases, type SignalPulse, splitCycle } from './cycle-order.js';
import type { Pins } from './pins.js';
import { isOpen } from './waveform.js';

export class CycleTiming {
  /** Of the cycle that was resolved last. */
  lateInputs: LateInput[] = [];
  /** The clocks whose pulse the last cycle did not end, each with the level that ends it. */
  private unfinished: { signal: number; level: number }[] = [];

  constructor(
    private readonly signals: Signal[],
    private readonly pins: Pins,
    private readonly recorder: Recorder,
  ) {}

  /** Writes this cycle's states to the recorder, without adding the cycle. */
  resolve(location: SourceLocation): void {
    const { pins } = this;
    const { states } = this.recorder;
    const { hasLateInputs, firstEvent } = pins.stateTable(location);
    const before = hasLateInputs ? states.slice() : undefined;
    pins.resolve(location);
    if (this.unfinished.length > 0 || pins.pulses.length > 0) this.followOpenPulses(location);
    if (this.lateInputs.length > 0) this.lateInputs = [];
    if (!before) return;
    this.signals.forEach(({ direction }, signal) => {
      const waveform = pins.driving(signal);
      if (direction === 'out' || !waveform || waveform.pulses.length > 0) return;
      if (waveform.drives.some(({ time }) => time > firstEvent)) {
        this.lateInputs.push({ signal, waveform, before: before[signal] & LEVEL });
      }
    });
  }

  applyCycle(location: SourceLocation): void {
    this.resolve(location);
    const { pins, recorder, lateInputs } = this;
    const { pulses } = pins;
    const strobesFirst = pulses.length === 1 && !(pins.stateTable(location).lastStrobe > pulses[0].start);
    if (lateInputs.length === 0 && (pulses.length === 0 || strobesFirst)) {
      recorder.addCycle();
      return;
    }
    const states = recorder.states.slice();
    const strobes: { signal: number; time: number }[] = [];
    for (let signal = 0; signal < this.signals.length; signal++) {
      if (states[signal] & EXPECT) strobes.push({ signal, time: pins.comparing(signal)?.strobe ?? 0 });
    }
    this.checkDuringPulses(pulses, strobes, location);
    splitCycle({ states, pulses, strobes, lateInputs }, recorder.states, () => recorder.addCycle());
  }

  /** Only the netlist knows which edge of a pulse acts. */
  private checkDuringPulses(pulses: SignalPulse[], strobes: { time: number }[], location: SourceLocation): void {
    const { notes } = this.recorder;
    for (const phase of pulsePhases(pulses)) {
      const during = (time: number): boolean => time > phase.start && time < phase.end && !isOpen(phase);
      const input = this.lateInputs.find((late) => changesOf(late).some(during));
      if (input) {
        const [clock] = phase.signals;
        const cause = `${this.nameOf(input.signal)} changes during the pulse of ${this.nameOf(clock)}`;
        throw new ScanpackError('unsupported', `${cause}\n  the port holds the inputs while a clock pulses`, location);
      }
      if (strobes.some(({ time }) => during(time))) notes.add('a strobe during a pulse is taken to come after it');
      if (pulses.some(({ start }) => during(start))) {
        notes.add('pulses that overlap are taken to come together, though they start at different times');
      }
    }
  }

  private followOpenPulses(location: SourceLocation): void {
    const { states } = this.recorder;
    for (const { signal, level } of this.unfinished) {
      if ((states[signal] & LEVEL) !== (level ^ LOW ^ HIGH)) continue;
      const cause = `a waveform of two edges pulses ${this.nameOf(signal)}, and this next cycle does not end the pulse`;
      throw new ScanpackError(
        'unsupported',
        `${cause}\n  give the waveform a third edge, back to its first level`,
        location,
      );
    }
    this.unfinished = this.pins.pulses.filter(isOpen).map(({ signal }) => ({ signal, level: states[signal] & LEVEL }));
  }

  private nameOf(signal: number): string {
    return quoted(this.signals[signal].name);
  }
}
