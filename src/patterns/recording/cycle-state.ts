/**
 * A cycle is a byte of flags for each signal. The bytes are also viewed as words, four signals at a time, and each
 * state has a bit of its own, so that AND and OR over many cycles tell what is constant and what occurs at all.
 */
import type { SignalLevel } from '../pattern-set.js';

/** With none of these three, the input is X. */
export const [LOW, HIGH, FLOATING] = [1, 2, 4];
export const PULSE = 8;
export const [EXPECT_LOW, EXPECT_HIGH] = [16, 32];
/** The level is pattern data, as opposed to something that the protocol holds. */
export const GIVEN = 64;
export const AFTER_PULSE = 128;

export const LEVEL = LOW | HIGH | FLOATING;
export const EXPECT = EXPECT_LOW | EXPECT_HIGH;

/** A cycle has no state for such a compare. */
export const UNCHECKED_NOTE =
  'outputs expected to be high-impedance or valid, without saying which level, are not compared';

export const inEachByte = (flags: number): number => Math.imul(flags, 0x01010101);

export function createCycle(signals: number): Uint32Array {
  return new Uint32Array(Math.max(1, Math.ceil(signals / 4)));
}

export function statesOf(cycle: Uint32Array): Uint8Array {
  return new Uint8Array(cycle.buffer, cycle.byteOffset, cycle.byteLength);
}

/** The flags that any signal has. */
export function flagsIn(cycle: Uint32Array): number {
  let flags = 0;
  for (let i = 0; i < cycle.length; i++) flags |= cycle[i];
  flags |= flags >>> 16;
  return (flags | (flags >>> 8)) & 0xff;
}

/** AFTER_PULSE in the bytes of the signals that are measured. */
export function measuredIn(word: number): number {
  return ((word << 3) | (word << 2)) & inEachByte(AFTER_PULSE);
}

export function levelName(state: number): SignalLevel['level'] {
  if (state & FLOATING) return 'Z';
  return state & HIGH ? '1' : '0';
}
