/** Strings of 0, 1, X and Z for a list of pins, as the simpler tool formats give them. */
import { ScanpackError, type SourceLocation } from '../../base/errors.js';
import { counted } from '../../base/numbers.js';
import { quotedCharacter } from '../../text/quoting.js';
import type { CubeSet } from '../cube-set.js';
import type { Signal } from '../pattern-set.js';
import {
  EXPECT,
  EXPECT_HIGH,
  EXPECT_LOW,
  FLOATING,
  GIVEN,
  HIGH,
  LEVEL,
  LOW,
  UNCHECKED_NOTE,
} from '../recording/cycle-state.js';
import type { Recorder } from '../recording/recorder.js';
import { characterTable, writeBits } from '../recording/scan-bits.js';

const INVALID = 0xff;

function stateTable(states: Record<string, number>): Uint8Array {
  const table = new Uint8Array(256).fill(INVALID);
  for (const [characters, state] of Object.entries(states))
    for (const byte of Buffer.from(characters)) table[byte] = state;
  return table;
}

const FORCED = stateTable({ 0: LOW | GIVEN, 1: HIGH | GIVEN, Zz: FLOATING | GIVEN, 'XxNn-': GIVEN });
const MEASURED = stateTable({ '0L': EXPECT_LOW, '1H': EXPECT_HIGH, 'XxZzNn-': 0 });
const FLOATS = [...Buffer.from('Zz')];
const SCANNED = characterTable('0', '1', 'XxNn-');

/** Numbers the pins in the order in which they are first named. One that is both input and output is bidirectional. */
export class PinList {
  readonly signals: Signal[] = [];
  private readonly numbers = new Map<string, number>();

  add(name: string, direction: 'in' | 'out'): number {
    const known = this.numbers.get(name);
    if (known === undefined) this.numbers.set(name, this.signals.length);
    else if (this.signals[known].direction !== direction) this.signals[known].direction = 'inout';
    return known ?? this.signals.push({ name, direction }) - 1;
  }

  find(name: string): number | undefined {
    return this.numbers.get(name);
  }
}

function checkLength(values: Uint8Array, wanted: number, what: string, location: SourceLocation): void {
  if (values.length === wanted) return;
  throw new ScanpackError('bad-input', `${counted(values.length, 'value')} for ${counted(wanted, what)}`, location);
}

function notAValue(values: Uint8Array, at: number, location: SourceLocation): ScanpackError {
  return new ScanpackError('bad-input', `value ${at + 1} is ${quotedCharacter(values, at)}, not 0, 1 or X`, location);
}

export function setPins(
  { states, notes }: Recorder,
  side: 'input' | 'output',
  pins: number[],
  values: Uint8Array,
  location: SourceLocation,
): void {
  checkLength(values, pins.length, side, location);
  const [table, replaced] = side === 'input' ? [FORCED, LEVEL] : [MEASURED, EXPECT];
  if (side === 'output' && FLOATS.some((byte) => values.includes(byte))) notes.add(UNCHECKED_NOTE);
  for (let i = 0; i < pins.length; i++) {
    const state = table[values[i]];
    if (state === INVALID) throw notAValue(values, i, location);
    states[pins[i]] = (states[pins[i]] & ~replaced) | state;
  }
}

export function setChain(
  row: CubeSet,
  cell: number,
  length: number,
  values: Uint8Array,
  location: SourceLocation,
): void {
  checkLength(values, length, 'scan cell', location);
  const bad = writeBits(row, cell, values, SCANNED);
  if (bad >= 0) throw notAValue(values, bad, location);
}

/** Levels last from cycle to cycle; pulses, measurements and the mark of fresh data do not. */
export function keepOnlyLevels(states: Uint8Array): void {
  for (let signal = 0; signal < states.length; signal++) states[signal] &= LEVEL;
}
