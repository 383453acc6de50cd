/** Where in a load the scan pins are driven and strobed, measured in pulses of the shift clocks. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { Signal } from '../pattern-set.js';
import { HIGH, LOW, PULSE } from '../recording/cycle-state.js';
import { changesOf, type LateInput, type SignalPulse } from './cycle-order.js';

/** A time within one of a statement's vectors. */
interface Moment {
  vector: number;
  time: number;
}

/** A shifting statement, run once. */
export class ShiftStep {
  /** By scan pin: the vectors in which it takes a `#`. */
  readonly draws = new Map<number, number[]>();
  /** The scan pins whose `#` has `\m`, each with what that makes of a character. */
  readonly maps = new Map<number, (character: number) => number>();
  /** By clock: when each of its pulses starts. */
  private readonly pulses = new Map<number, Moment[]>();
  private readonly changes: (Moment & { signal: number })[] = [];
  private readonly vectors: Uint8Array[] = [];

  draw(signal: number): void {
    this.draws.set(signal, [...(this.draws.get(signal) ?? []), this.vectors.length]);
  }

  addVector(states: Uint8Array, pulses: SignalPulse[], lateInputs: LateInput[]): void {
    const vector = this.vectors.push(states.slice()) - 1;
    for (const { signal, start } of pulses) {
      if (!this.pulses.has(signal)) this.pulses.set(signal, []);
      this.pulses.get(signal)?.push({ vector, time: start });
    }
    for (const input of vector === 0 ? lateInputs : []) {
      for (const time of changesOf(input)) this.changes.push({ signal: input.signal, vector, time });
    }
  }

  /** Adds the clocks that are driven up in one vector and down in another. `riseTime` is when that happens. */
  finish(riseTime: (signal: number) => number): void {
    const states = this.vectors;
    for (let signal = 0; states.length > 1 && signal < states[0].length; signal++) {
      if (this.draws.has(signal) || this.pulses.has(signal)) continue;
      const isAt = (level: number): number => states.findIndex((row) => (row[signal] & (LOW | HIGH | PULSE)) === level);
      if (isAt(LOW) >= 0 && isAt(HIGH) >= 0) this.pulses.set(signal, [{ vector: isAt(HIGH), time: riseTime(signal) }]);
    }
  }

  /** The fewest pulses that any clock gives. */
  get shifts(): number {
    return this.pulses.size === 0 ? 0 : Math.min(...[...this.pulses.values()].map(({ length }) => length));
  }

  /** Whether `moment` comes after the first pulse of `every` clock, of `some`, or of `none`. */
  follows({ vector, time }: Moment): 'every' | 'some' | 'none' {
    let after = 0;
    for (const [first] of this.pulses.values()) {
      if (vector > first.vector || (vector === first.vector && time > first.time)) after++;
    }
    if (after === 0) return 'none';
    return after === this.pulses.size ? 'every' : 'some';
  }

  /** An input, other than a scan pin, that gets its level only after the first pulse. */
  get lateInput(): number | undefined {
    return this.changes.find((change) => !this.draws.has(change.signal) && this.follows(change) !== 'none')?.signal;
  }
}

const BETWEEN_CLOCKS = 'a scan pin that is driven or strobed between two shift clocks is taken to come before both';

/** The main statement of a load, and the vectors before it that take scan data. */
export class ShiftOrder {
  constructor(
    private readonly before: ShiftStep[],
    private readonly main: ShiftStep,
    private readonly signals: Signal[],
    private readonly notes: Set<string>,
  ) {}

  /** What `\m` makes of the pin's data. */
  mapped(signal: number, characters: Uint8Array): Uint8Array {
    if (!this.main.maps.has(signal) && !this.before.some(({ maps }) => maps.has(signal))) return characters;
    const steps = this.stepsOf(signal);
    return characters.map((character, i) => (steps[i] ?? this.main).maps.get(signal)?.(character) ?? character);
  }

  /** `time` is when the pin has its bit. */
  checkScanIn(signal: number, time: number, location: SourceLocation): void {
    const draws = this.main.draws.get(signal);
    if (!draws) return;
    const refuse = (fault: string): ScanpackError => {
      const context = 'the port sets the inputs, and then gives one pulse for each bit';
      return new ScanpackError('unsupported', `${quoted(this.signals[signal].name)} ${fault}\n  ${context}`, location);
    };
    if (this.isLate({ vector: draws[0], time })) throw refuse('is driven after the pulse that should shift its bit in');
    if (this.main.shifts > draws.length) throw refuse('takes fewer bits in a shift than the clocks give pulses');
    const { lateInput } = this.main;
    if (lateInput === undefined) return;
    const input = quoted(this.signals[lateInput].name);
    this.notes.add(`${input} gets its level only after the first shift pulse, and is taken to have it from the start`);
  }

  /**
   * Which cell the pin shows to a strobe at `time`, for the characters of its data: `leading` has the cells of the
   * first ones, and the others follow each other from `next` on.
   */
  cellsSeen(signal: number, time: number): { leading: number[]; next: number } {
    const leading: number[] = [];
    // Without times, or without a clock, all that can be said is that each character has a cell of its own.
    if (Number.isNaN(time) || this.main.shifts === 0) return { leading, next: 0 };
    let shifts = 0;
    for (const step of this.before) {
      for (const vector of step.draws.get(signal) ?? [])
        leading.push(shifts + Number(this.isLate({ vector, time }, step)));
      shifts += Math.min(1, step.shifts);
    }
    const vector = this.main.draws.get(signal)?.[0] ?? 0;
    return { leading, next: shifts + Number(this.isLate({ vector, time })) };
  }

  private stepsOf(signal: number): ShiftStep[] {
    return this.before.filter(({ draws }) => draws.has(signal));
  }

  private isLate(moment: Moment, step = this.main): boolean {
    const follows = step.follows(moment);
    if (follows === 'some') this.notes.add(BETWEEN_CLOCKS);
    return follows === 'every';
  }
}
