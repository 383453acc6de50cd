/** The waveform character of each signal, and what the characters together do in a tester cycle. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { quoted } from '../../text/quoting.js';
import type { Signal } from '../pattern-set.js';
import {
  createCycle,
  FLOATING,
  GIVEN,
  HIGH,
  inEachByte,
  LEVEL,
  LOW,
  PULSE,
  statesOf,
  UNCHECKED_NOTE,
} from '../recording/cycle-state.js';
import type { Recorder } from '../recording/recorder.js';
import { badStil } from './blocks.js';
import { type CharacterMap, pairOf } from './character-maps.js';
import type { SignalPulse } from './cycle-order.js';
import type { Tie } from './equivalence.js';
import { compileTable, INTRICATE, type StateTable } from './state-table.js';
import type { WaveformTable } from './timing.js';
import { HOLDS, UNCHECKABLE, type Waveform } from './waveform.js';

/** Where a signal's character came from, since the last cycle. */
export const FROM_PROTOCOL = 1;
export const FROM_DATA = FROM_PROTOCOL | GIVEN;
/** Why a signal does not simply take the character that it is given. */
const [FIXED, BIDIRECTIONAL] = [1, 2];

export class Pins {
  table?: WaveformTable;
  readonly characters: Uint8Array;
  private readonly joined: Uint8Array;
  private readonly traits: Uint8Array;
  /** Those three, which a procedure saves and restores. */
  private readonly planes: Uint32Array;
  private readonly saved: { planes: Uint32Array; table?: WaveformTable; ties: readonly Tie[] }[] = [];
  private readonly sourceWords: Uint32Array;
  private readonly sources: Uint8Array;
  private readonly inputMask: Uint32Array;
  private readonly compiled = new Map<WaveformTable, StateTable>();
  /** For each bidirectional signal, the last statement that assigned it. */
  private readonly assignedIn: Float64Array;
  private statement = 0;
  /** Of the cycle that was resolved last. */
  pulses: SignalPulse[] = [];
  /** The Equivalent statements in force. Like Fixed, each lasts to the end of its routine or pattern. */
  ties: readonly Tie[] = [];

  constructor(
    private readonly signals: Signal[],
    private readonly recorder: Recorder,
    private readonly defaultLevels: ReadonlyMap<number, number>,
    private readonly characterMaps: ReadonlyMap<number, CharacterMap>,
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
    this.saved[depth] ??= { planes: new Uint32Array(planes.length), ties: [] };
    this.saved[depth].ties = this.ties;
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
    const { planes, table, ties } = this.saved[depth];
    this.ties = ties;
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
      if (traits[signal] === 0 && !join) {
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
      this.characters[signal] = (join && this.joinedTo(signal, character)) || character;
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
    if (this.traits[signal] & FIXED) return;
    this.characters[signal] = character;
    const level = this.driving(signal)?.level ?? HOLDS;
    if (level !== HOLDS) this.recorder.states[signal] = level;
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
    if (this.ties.length > 0) this.followLeaders(location);
    for (let signal = 0; signal < offsets.length; signal++) {
      const state = byCharacter[offsets[signal] + characters[signal]];
      states[signal] = state === INTRICATE ? this.resolveSignal(signal, location) : state & (sources[signal] | ~GIVEN);
    }
    if (this.defaultLevels.size > 0) this.driveDefaults();
    this.sourceWords.fill(0);
  }

  private followLeaders(location: SourceLocation): void {
    const { characters, sources } = this;
    for (const { leader, follower, map } of this.ties) {
      const character = map?.get(characters[leader]) ?? characters[leader];
      const [own, tied] = [characters[follower], character].map((each) => this.table?.bySignal[follower][each]);
      const contradicts = own?.level && (own.level !== tied?.level || own.pulses.length !== tied.pulses.length);
      if (sources[follower] & GIVEN && contradicts) {
        const [first, second] = [leader, follower].map((signal) => quoted(this.signals[signal].name));
        throw badStil(`${second} is Equivalent to ${first}, but is given data that contradicts that`, location);
      }
      if (character === 0) continue;
      characters[follower] = character;
      sources[follower] |= sources[leader];
    }
  }

  private driveDefaults(): void {
    for (const [signal, level] of this.defaultLevels) {
      if (this.characters[signal] === 0 && this.signals[signal]?.direction !== 'out')
        this.recorder.states[signal] = level;
    }
  }

  stateTable(location: SourceLocation): StateTable {
    const table = this.currentTable(location);
    let compiled = this.compiled.get(table);
    if (!compiled) {
      compiled = compileTable(table, this.signals);
      this.compiled.set(table, compiled);
    }
    return compiled;
  }

  private resolveSignal(signal: number, location: SourceLocation): number {
    const merged = this.merged(signal);
    const character = merged || this.characters[signal];
    const waveform = this.currentTable(location).bySignal[signal][character];
    // A character left over from another table is let go; one that was just assigned must exist.
    if (waveform ? waveform.refusal : character !== 0 && this.sources[signal])
      this.waveform(signal, character, location);
    let state = 0;
    if (this.signals[signal].direction !== 'out') {
      state = character === 0 ? 0 : this.recorder.states[signal] & LEVEL;
      if (waveform && waveform.level !== HOLDS) state = waveform.level;
      else if (waveform && waveform.expect !== 0) state = FLOATING;
      if (waveform?.drivesPrior && state === FLOATING) {
        const cause = `ForcePrior is not supported for ${quoted(this.signals[signal].name)} after it has floated`;
        throw new ScanpackError('unsupported', cause, location);
      }
      state |= waveform?.pulses.length ? PULSE : this.sources[signal] & GIVEN;
      for (const { start, end } of waveform?.pulses ?? []) this.pulses.push({ start, end, signal });
    } else if (waveform?.level === LOW || waveform?.level === HIGH) {
      this.recorder.notes.add('left out: levels that are driven on signals declared Out');
    }
    if (this.joined[signal] !== 0) {
      const { level } = this.waveform(signal, merged || this.joined[signal], location);
      const isJoinedLevel = !merged || merged !== this.characters[signal];
      if (isJoinedLevel && (level === LOW || level === HIGH)) state = (state & ~LEVEL) | level | GIVEN;
    }
    const expect = this.comparing(signal)?.expect ?? 0;
    if (expect !== UNCHECKABLE) return state | expect;
    this.recorder.notes.add(UNCHECKED_NOTE);
    return state;
  }

  /** The waveform that says what the signal expects. */
  comparing(signal: number): Waveform | undefined {
    const joined = this.table?.bySignal[signal][this.merged(signal) || this.joined[signal]];
    return joined?.expect ? joined : this.table?.bySignal[signal][this.merged(signal) || this.characters[signal]];
  }

  /** The waveform that says what the signal is driven to. */
  driving(signal: number): Waveform | undefined {
    const set = this.table?.bySignal[signal];
    const joined = set?.[this.merged(signal) || this.joined[signal]];
    const drives = joined?.level === LOW || joined?.level === HIGH;
    return drives ? joined : set?.[this.merged(signal) || this.characters[signal]];
  }

  /** What the WFCMap makes of the signal's character and `character`, or 0. */
  private joinedTo(signal: number, character: number): number {
    const own = this.characters[signal];
    return (own && character && this.characterMaps.get(signal)?.get(pairOf(own, character))) || 0;
  }

  /** The one character that stands for a bidirectional signal's two, or 0. */
  private merged(signal: number): number {
    return this.joinedTo(signal, this.joined[signal]);
  }
}
