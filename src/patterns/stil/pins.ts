/** The waveform character of each signal, and what the characters together do in a tester cycle. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { Signal } from '../pattern-set.js';
import {
  AFTER_PULSE,
  createCycle,
  EXPECT,
  FLOATING,
  GIVEN,
  HIGH,
  inEachByte,
  LEVEL,
  LOW,
  PULSE,
  statesOf,
} from '../recording/cycle-state.js';
import type { Recorder } from '../recording/recorder.js';
import { badStil } from './blocks.js';
import { compileTable, INTRICATE, type StateTable } from './state-table.js';
import type { WaveformTable } from './timing.js';
import { HOLDS, type Pulse, UNCHECKABLE, type Waveform } from './waveform.js';

/** Where a signal's character came from, since the last cycle. */
export const FROM_PROTOCOL = 1;
export const FROM_DATA = FROM_PROTOCOL | GIVEN;
/** Why a signal does not simply take the character that it is given. */
const [FIXED, BIDIRECTIONAL] = [1, 2];

/** Pulses that overlap. */
interface Phase extends Pulse {
  signals: Set<number>;
}

export class Pins {
  table?: WaveformTable;
  readonly characters: Uint8Array;
  private readonly joined: Uint8Array;
  private readonly traits: Uint8Array;
  /** Those three, which a procedure saves and restores. */
  private readonly planes: Uint32Array;
  private readonly saved: { planes: Uint32Array; table?: WaveformTable }[] = [];
  private readonly sourceWords: Uint32Array;
  private readonly sources: Uint8Array;
  private readonly inputMask: Uint32Array;
  private readonly compiled = new Map<WaveformTable, StateTable>();
  /** For each bidirectional signal, the last statement that assigned it. */
  private readonly assignedIn: Float64Array;
  private statement = 0;
  private pulses: (Pulse & { signal: number })[] = [];

  constructor(
    private readonly signals: Signal[],
    private readonly recorder: Recorder,
    private readonly defaultLevels: ReadonlyMap<number, number>,
  ) {
    this.sourceWords = createCycle(signals.length);
    this.sources = statesOf(this.sourceWords);
    const size = this.sources.length;
    this.planes = new Uint32Array((3 * size) / 4);
    [this.characters, this.joined, this.traits] = [0, 1, 2].map(
      (i) => new Uint8Array(this.planes.buffer, i * size, size),
    );
    this.traits.set(signals.map(({ direction }) => (direction === 'inout' ? BIDIRECTIONAL : 0)));
    this.inputMask = createCycle(signals.length);
    statesOf(this.inputMask).set(signals.map(({ direction }) => (direction === 'out' ? 0 : 0xff)));
    this.assignedIn = new Float64Array(signals.length);
  }

  /** What was assigned before a call is no data of the routine's, and a procedure makes none of its caller's compares. */
  enter(kind: 'procedure' | 'macro', depth: number): void {
    const { planes, inputMask, sourceWords } = this;
    this.saved[depth] ??= { planes: new Uint32Array(planes.length) };
    this.saved[depth].planes.set(planes);
    this.saved[depth].table = this.table;
    for (let i = 0; i < sourceWords.length; i++) sourceWords[i] &= inEachByte(FROM_PROTOCOL);
    if (kind === 'macro') return;
    for (let i = 0; i < inputMask.length; i++) {
      planes[i] &= inputMask[i];
      planes[inputMask.length + i] = 0;
    }
  }

  /** A macro's characters stay, but what it has Fixed is free again. */
  leave(kind: 'procedure' | 'macro', depth: number): void {
    const { planes, table } = this.saved[depth];
    const first = kind === 'macro' ? 2 * this.inputMask.length : 0;
    for (let i = first; i < planes.length; i++) this.planes[i] = planes[i];
    if (kind === 'macro') return;
    this.table = table;
    this.sourceWords.fill(0);
  }

  startStatement(): void {
    this.statement++;
  }

  /** Gives `signals` the characters from `start` on. */
  assignAll(signals: number[], data: Uint8Array, start: number, source: number, join: boolean): void {
    const { characters, sources, traits } = this;
    for (let place = 0; place < signals.length; place++) {
      const signal = signals[place];
      if (traits[signal] === 0) {
        characters[signal] = data[start + place];
        sources[signal] |= source;
      } else {
        this.assign(signal, data[start + place], source, join);
      }
    }
  }

  /** A bidirectional signal that one statement names twice is joined: once for its input, once for its output. */
  assign(signal: number, character: number, source: number, join: boolean): void {
    if (this.traits[signal] & BIDIRECTIONAL) {
      const again = this.assignedIn[signal] === this.statement;
      this.assignedIn[signal] = this.statement;
      this.joined[signal] = join || again ? character : 0;
      if (join || again) return;
    }
    if (!(this.traits[signal] & FIXED)) {
      this.characters[signal] = character;
      this.sources[signal] |= source;
    } else if (character !== this.characters[signal] && this.table?.bySignal[signal][character]?.level) {
      this.recorder.notes.add(
        `${quoted(this.signals[signal].name)} is Fixed, so other values given to it have no effect`,
      );
    }
  }

  setFixed(signals: Iterable<number>, fixed: boolean): void {
    for (const signal of signals) this.traits[signal] = (this.traits[signal] & ~FIXED) | (fixed ? FIXED : 0);
  }

  /** Leaves a scan pin with the last character shifted, or with none if that is 0. */
  endShift(signal: number, character: number): void {
    if (!(this.traits[signal] & FIXED)) this.characters[signal] = character;
  }

  waveform(signal: number, character: number, location: SourceLocation): Waveform {
    const table = this.currentTable(location);
    const waveform = table.bySignal[signal][character];
    if (waveform && !waveform.refusal) return waveform;
    const subject = `waveform ${quoted(String.fromCharCode(character))} for ${quoted(this.signals[signal].name)}`;
    if (waveform) throw new ScanpackError('unsupported', `${subject} is not supported: ${waveform.refusal}`, location);
    throw badStil(`WaveformTable ${quoted(table.name)} has no ${subject}`, location);
  }

  currentTable(location: SourceLocation): WaveformTable {
    if (!this.table) throw badStil('no WaveformTable is selected: a W statement must come before this', location);
    return this.table;
  }

  /** Writes this cycle's states to the recorder, without adding the cycle. */
  resolve(location: SourceLocation): void {
    const { offsets, states: byCharacter } = this.stateTable(location);
    const { characters, sources } = this;
    const { states } = this.recorder;
    if (this.pulses.length > 0) this.pulses = [];
    for (let signal = 0; signal < offsets.length; signal++) {
      const state = byCharacter[offsets[signal] + characters[signal]];
      states[signal] = state === INTRICATE ? this.resolveSignal(signal, location) : state & (sources[signal] | ~GIVEN);
    }
    if (this.defaultLevels.size > 0) this.driveDefaults();
    this.sourceWords.fill(0);
  }

  /** Pulses that follow each other within the tester cycle become capture cycles of their own. */
  applyCycle(location: SourceLocation): void {
    this.resolve(location);
    const { pulses } = this;
    if (pulses.length === 0 || (pulses.length === 1 && !(this.stateTable(location).lastStrobe > pulses[0].start))) {
      this.recorder.addCycle();
      return;
    }
    const { states } = this.recorder;
    const phases = this.pulsePhases();
    const whole = phases.length > 1 ? states.slice() : states;
    phases.forEach((phase, index) => {
      for (let signal = 0; signal < this.signals.length; signal++) {
        const state = whole[signal];
        states[signal] = state & (index === 0 ? LEVEL | GIVEN : LEVEL);
        if (!(state & EXPECT)) continue;
        const strobe = this.comparing(signal)?.strobe ?? 0;
        if (strobe > phase.start) {
          if (index === phases.length - 1) states[signal] |= (state & EXPECT) | AFTER_PULSE;
        } else if (index === 0 || strobe > phases[index - 1].start) {
          states[signal] |= state & EXPECT;
        }
      }
      for (const signal of phase.signals) states[signal] |= PULSE;
      this.recorder.addCycle();
    });
  }

  private driveDefaults(): void {
    for (const [signal, level] of this.defaultLevels) {
      if (this.characters[signal] === 0 && this.signals[signal]?.direction !== 'out')
        this.recorder.states[signal] = level;
    }
  }

  private stateTable(location: SourceLocation): StateTable {
    const table = this.currentTable(location);
    let compiled = this.compiled.get(table);
    if (!compiled) {
      compiled = compileTable(table, this.signals);
      this.compiled.set(table, compiled);
    }
    return compiled;
  }

  private resolveSignal(signal: number, location: SourceLocation): number {
    const character = this.characters[signal];
    const waveform = this.currentTable(location).bySignal[signal][character];
    // A character left over from another table is let go; one that was just assigned must exist.
    if (waveform ? waveform.refusal : character !== 0 && this.sources[signal])
      this.waveform(signal, character, location);
    let state = 0;
    if (this.signals[signal].direction !== 'out') {
      state = character === 0 ? 0 : this.recorder.states[signal] & LEVEL;
      if (waveform && waveform.level !== HOLDS) state = waveform.level;
      else if (waveform && waveform.expect !== 0) state = FLOATING;
      state |= waveform?.pulses.length ? PULSE : this.sources[signal] & GIVEN;
      for (const { start, end } of waveform?.pulses ?? []) this.pulses.push({ start, end, signal });
    }
    if (this.joined[signal] !== 0) {
      const { level } = this.waveform(signal, this.joined[signal], location);
      if (level === LOW || level === HIGH) state = (state & ~LEVEL) | level | GIVEN;
    }
    const expect = this.comparing(signal)?.expect ?? 0;
    if (expect !== UNCHECKABLE) return state | expect;
    this.recorder.notes.add(
      'outputs expected to be high-impedance or valid, without saying which level, are not compared',
    );
    return state;
  }

  /** The waveform that says what the signal expects. */
  private comparing(signal: number): Waveform | undefined {
    const set = this.table?.bySignal[signal];
    const joined = set?.[this.joined[signal]];
    return joined?.expect ? joined : set?.[this.characters[signal]];
  }

  private pulsePhases(): Phase[] {
    const phases: Phase[] = [];
    for (const { start, end, signal } of this.pulses.sort((a, b) => a.start - b.start || 0)) {
      const phase = phases.at(-1);
      if (phase && !(start >= phase.end) && !phase.signals.has(signal)) phase.signals.add(signal);
      else phases.push({ start, end, signals: new Set([signal]) });
    }
    return phases;
  }
}
