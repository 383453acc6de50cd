/** What the inputs other than the scan pins do while the chains shift. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { CycleConstants, Signal } from '../pattern-set.js';
import { createCycle, inEachByte, LEVEL, LOW, levelName, PULSE, statesOf } from '../recording/cycle-state.js';

const [LEVELS, LOWS, PULSES] = [LEVEL, LOW, PULSE].map(inEachByte);

export class ShiftCycle {
  /** In the shift that is being run. */
  private readonly current: Uint32Array;
  private readonly currentStates: Uint8Array;
  private readonly scanPins: Uint32Array;
  private readonly scanPinStates: Uint8Array;
  /** What all loads so far agree on. */
  private agreed?: Uint32Array;

  constructor(private readonly signals: Signal[]) {
    this.current = createCycle(signals.length);
    this.currentStates = statesOf(this.current);
    this.scanPins = createCycle(signals.length);
    this.scanPinStates = statesOf(this.scanPins);
  }

  start(): void {
    this.current.fill(0);
    this.scanPins.fill(0);
  }

  /** A clock may also be driven up in one vector of the Shift and down in the next. */
  addVector(cycle: Uint32Array): void {
    const { current } = this;
    for (let i = 0; i < current.length; i++) {
      const changed = current[i] ^ cycle[i];
      const toggled = changed & (changed >>> 1) & LOWS;
      current[i] = (toggled << 3) | (current[i] & PULSES) | (cycle[i] & (LEVELS | PULSES));
    }
  }

  /** The signals that pulse, in a form that can be compared. */
  clocks(): string {
    return this.current.map((states) => states & PULSES).join();
  }

  markScanPin(signal: number): void {
    this.currentStates[signal] = 0;
    this.scanPinStates[signal] = 0xff;
  }

  /** Every level that `cycle` drives is the one that the shift drives. */
  continues(cycle: Uint32Array): boolean {
    let differing = 0;
    for (let i = 0; i < cycle.length; i++) differing |= cycle[i] & ~this.current[i] & ~this.scanPins[i];
    return (differing & LEVELS) === 0;
  }

  keep(location: SourceLocation): void {
    this.agreed ??= this.current.slice();
    const { agreed, current } = this;
    for (let i = 0; i < agreed.length; i++) {
      if ((agreed[i] ^ current[i]) & PULSES) {
        const signal = statesOf(agreed).findIndex((state, at) => ((state ^ this.currentStates[at]) & PULSE) !== 0);
        const cause = `${quoted(this.signals[signal].name)} clocks some loads and not others`;
        throw new ScanpackError('unsupported', `${cause}\n  the port shifts every load in the same way`, location);
      }
      agreed[i] &= current[i];
    }
  }

  constants(): CycleConstants | undefined {
    if (!this.agreed) return undefined;
    const states = statesOf(this.agreed);
    const named = this.signals.map(({ name }, signal) => ({ name, state: states[signal] }));
    return {
      levels: named
        .filter(({ state }) => state & LEVEL)
        .map(({ name, state }) => ({ signal: name, level: levelName(state) })),
      pulses: named.filter(({ state }) => state & PULSE).map(({ name }) => name),
    };
  }
}
