/**
 * Scan loads. A routine that shifts is not run bit by bit: all that it would shift into a pin is the data passed for
 * that pin, padded in front, and all that it would compare is the data for the scan-out pin, padded behind.
 */

import { getBit } from '../../base/bits.js';
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { quoted } from '../../text/quoting.js';
import type { Chain, Signal } from '../pattern-set.js';
import { HIGH, LOW, UNCHECKED_NOTE } from '../recording/cycle-state.js';
import type { Recorder } from '../recording/recorder.js';
import { AS_0, AS_X, NOT_A_BIT, writeBits } from '../recording/scan-bits.js';
import type { CallData } from './call-data.js';
import type { Pins } from './pins.js';
import { type ScanCharacters, scanCharacters } from './scan-characters.js';
import type { PinnedChain } from './scan-structures.js';
import type { ShiftOrder } from './shift-order.js';
import type { WaveformSet } from './timing.js';

/** The signals that take scan data, each with its number of `#`. */
type Capacities = ReadonlyMap<number, number>;

/** A scan pin's part in one load. */
interface PinData {
  signal: number;
  characters: Uint8Array;
  location: SourceLocation;
}

const NO_DATA = new Uint8Array(0);

function refuse(cause: string, location: SourceLocation): ScanpackError {
  return new ScanpackError('unsupported', cause, location);
}

export class ScanLoads {
  private settled = false;
  private longest = 0;
  private readonly scanIns = new Set<number>();
  /** Pins that shift out, but not from one chain: those of a compactor, say. */
  private strayOutputs: number[] = [];
  /** By signal: the length of the chain that starts or ends there, and what the last load gave it. */
  private readonly lengths: Int32Array;
  private readonly given: (PinData | undefined)[];
  private readonly characterSets = {
    in: new Map<WaveformSet, ScanCharacters>(),
    out: new Map<WaveformSet, ScanCharacters>(),
  };

  constructor(
    readonly chains: PinnedChain[],
    private readonly signals: Signal[],
    private readonly pins: Pins,
    private readonly recorder: Recorder,
  ) {
    this.lengths = new Int32Array(signals.length);
    this.given = new Array(signals.length).fill(undefined);
    this.measureChains();
  }

  /** 0 if no chain of known length starts or ends at `signal`. */
  lengthAt(signal: number): number {
    return this.lengths[signal];
  }

  /** `padding` has the signals' characters before the shift. False if the shift only unloads. */
  apply(
    capacities: Capacities,
    data: CallData,
    padding: Uint8Array,
    order: ShiftOrder,
    location: SourceLocation,
  ): boolean {
    if (!this.settled) this.completeChains(capacities, data, location);
    const { chains, given } = this;
    for (const { scanIn, scanOut = scanIn } of chains) given[scanIn] = given[scanOut] = undefined;
    const draw = (signal: number): PinData => {
      const held = capacities.has(signal) ? data.holding(signal) : undefined;
      const characters = order.mapped(signal, held?.argument.drawRest(held.place) ?? NO_DATA);
      return { signal, characters, location: held?.argument.location ?? location };
    };
    const dataFor = (signal: number): PinData => {
      given[signal] ??= draw(signal);
      return given[signal];
    };
    let [loads, shifts] = [false, 0];
    for (const { scanIn, scanOut = scanIn } of chains) {
      const { length } = dataFor(scanIn).characters;
      loads ||= length > 0;
      shifts = Math.max(shifts, length, dataFor(scanOut).characters.length);
    }
    if (!this.settled) this.settleLengths(dataFor);
    for (const signal of this.strayOutputs) {
      if (draw(signal).characters.length > 0)
        this.recorder.notes.add('left out: values expected at scan-out pins that end no chain');
    }
    let cell = 0;
    for (const { chain, scanIn, scanOut } of chains) {
      if (loads) this.checkWhole(chain, dataFor(scanIn), capacities.get(scanIn) ?? 0, shifts);
      this.writeLoad(dataFor(scanIn), cell, chain.length, padding[scanIn], order);
      if (scanOut !== undefined) this.writeUnload(dataFor(scanOut), cell, chain.length, order);
      cell += chain.length;
    }
    this.recorder.addShift(loads);
    return loads;
  }

  /** What the last shift leaves on a scan-in pin: the end of its data, or 0 if it had none. */
  lastCharacter(signal: number): number {
    return this.scanIns.has(signal) ? (this.given[signal]?.characters.at(-1) ?? 0) : 0;
  }

  private measureChains(): void {
    for (const { chain, scanIn, scanOut = scanIn } of this.chains) {
      this.lengths[scanIn] = this.lengths[scanOut] = chain.length;
      this.longest = Math.max(this.longest, chain.length);
      this.scanIns.add(scanIn);
    }
  }

  /**
   * Where ScanStructures is silent, the first load tells the chains. Scan-out pins that it gives to no chain, as when it
   * lists the two ends apart, go in order to the chains that lack one.
   */
  private completeChains(capacities: Capacities, data: CallData, location: SourceLocation): void {
    const claimed = new Set(this.chains.flatMap(({ scanIn, scanOut }) => [scanIn, scanOut]));
    const unclaimed = [...capacities.keys()].filter((signal) => !claimed.has(signal));
    const outputs = new Set(unclaimed.filter((signal) => this.shiftsOut(signal, data, location)));
    if (this.chains.length === 0) {
      for (const scanIn of unclaimed.filter((signal) => !outputs.has(signal))) {
        const { name } = this.signals[scanIn];
        this.chains.push({ chain: { name, length: 0, scanIn: name }, scanIn });
      }
      if (this.chains.length === 0)
        throw refuse('this shifts, but into no pin: its Shift has no # for an input', location);
      this.recorder.notes.add(
        'the file describes no chain from a scan-in pin, so each pin that takes shift data counts as one',
      );
    }
    const open = this.chains.filter(({ scanOut }) => scanOut === undefined);
    this.strayOutputs = [...outputs];
    if (open.length !== outputs.size) return;
    this.strayOutputs.splice(0).forEach((scanOut, i) => {
      open[i].scanOut = scanOut;
      open[i].chain.scanOut = this.signals[scanOut].name;
    });
  }

  /** A bidirectional pin shifts out unless it is given data that drives it. */
  private shiftsOut(signal: number, data: CallData, location: SourceLocation): boolean {
    const { direction } = this.signals[signal];
    if (direction !== 'inout') return direction === 'out';
    const held = data.holding(signal);
    const waveform = held && this.pins.currentTable(location).bySignal[signal][held.argument.characters[held.place]];
    return !waveform || ![LOW, HIGH, 0].includes(waveform.level);
  }

  private settleLengths(dataFor: (signal: number) => PinData): void {
    for (const { chain, scanIn } of this.chains) {
      const { characters, location } = dataFor(scanIn);
      chain.length ||= characters.length;
      if (chain.length > 0) continue;
      throw refuse(
        `neither a ScanLength nor this first load gives the length of chain ${quoted(chain.name)}`,
        location,
      );
    }
    this.measureChains();
    this.recorder.setChains(this.chains.map(({ chain }) => chain));
    this.settled = true;
  }

  /** A Shift runs as often as the longest data needs; a Loop has its count. */
  private checkWhole(chain: Chain, { characters, location }: PinData, capacity: number, shifts: number): void {
    const { length } = characters;
    const whole = Number.isFinite(capacity) ? length === capacity && length >= chain.length : shifts >= chain.length;
    if (!whole || length > this.longest) {
      const loop = Number.isFinite(capacity) && capacity !== length ? ` in ${counted(capacity, 'shift')}` : '';
      const cause = `chain ${quoted(chain.name)} has ${counted(chain.length, 'cell')}, but this load gives it ${counted(length, 'bit')}${loop}`;
      throw refuse(`${cause}\n  the port loads every chain whole, once for each vector`, location);
    }
    if (length < chain.length) this.recorder.notes.add('scan data that is shorter than its chain is padded in front');
  }

  private writeLoad(data: PinData, cell: number, length: number, padding: number, order: ShiftOrder): void {
    const { characters } = data;
    const { bits, byTime } = this.meanings('in', data);
    for (const [time, table] of byTime) {
      const isUsed = byTime.size === 1 ? characters.length > 0 : characters.some((character) => table[character]);
      if (isUsed) order.checkScanIn(data.signal, time, data.location);
    }
    const { scanIn } = this.recorder;
    const missing = Math.max(0, length - characters.length);
    if (missing > 0 && bits[padding] & AS_0) writeBits(scanIn, cell, new Uint8Array(missing).fill(padding), bits);
    const own = characters.length > length ? characters.subarray(-length) : characters;
    const bad = writeBits(scanIn, cell + missing, own, bits);
    if (bad >= 0) this.refuseCharacter(data, own[bad]);
  }

  private writeUnload(data: PinData, cell: number, length: number, order: ShiftOrder): void {
    const { characters } = data;
    const { bits, byTime, uncheckable } = this.meanings('out', data);
    const { scanOut, notes } = this.recorder;
    // With one strobe time, as is usual, writing the bits checks them too.
    const tables = byTime.size === 1 ? [[[...byTime.keys()][0], bits] as const] : byTime;
    for (let i = 0; tables === byTime && i < characters.length; i++) {
      if (bits[characters[i]] === NOT_A_BIT) this.refuseCharacter(data, characters[i]);
    }
    if (uncheckable.some((character) => characters.includes(character))) notes.add(UNCHECKED_NOTE);
    const write = (place: number, part: Uint8Array, table: Uint8Array, mayOverlap: boolean): void => {
      const own = part.subarray(0, Math.max(0, length - place));
      if (mayOverlap) this.checkAgrees(data, cell + place, own, table);
      const bad = writeBits(scanOut, cell + place, own, table);
      if (bad >= 0) this.refuseCharacter(data, own[bad]);
      if (part.subarray(own.length).some((character) => table[character] !== AS_X)) {
        notes.add('left out: values expected at a scan-out pin after its chain has been shifted out');
      }
    };
    let written = false;
    for (const [time, table] of tables) {
      if (byTime.size > 1 && !characters.some((character) => table[character])) continue;
      const { leading, next } = order.cellsSeen(data.signal, time);
      write(next, characters.subarray(leading.length), table, written);
      for (const [i, place] of leading.entries()) write(place, characters.subarray(i, i + 1), table, true);
      written = true;
    }
  }

  /** Two strobes with no pulse between them see the same cell. */
  private checkAgrees({ signal, location }: PinData, cell: number, characters: Uint8Array, table: Uint8Array): void {
    const { care, value } = this.recorder.scanOut;
    const differs = (character: number, i: number): boolean =>
      table[character] !== AS_X &&
      Boolean(getBit(care, cell + i)) &&
      getBit(value, cell + i) !== table[character] >>> 1;
    if (!characters.some(differs)) return;
    const cause = `${quoted(this.signals[signal].name)} is strobed twice with no shift pulse between, for different values`;
    throw new ScanpackError('bad-input', `${cause}\n  check the times of the strobe and the pulse`, location);
  }

  private refuseCharacter(data: PinData, character: number): never {
    this.pins.waveform(data.signal, character, data.location);
    const [name, pin] = [String.fromCharCode(character), this.signals[data.signal].name].map(quoted);
    throw refuse(`${name} cannot be shifted into ${pin}: it drives neither 0, 1 nor unknown`, data.location);
  }

  private meanings(side: 'in' | 'out', { signal, location }: PinData): ScanCharacters {
    const set = this.pins.currentTable(location).bySignal[signal];
    const known = this.characterSets[side];
    const meanings = known.get(set) ?? scanCharacters(set, side);
    known.set(set, meanings);
    return meanings;
  }
}
