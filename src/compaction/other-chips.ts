/** From one good chip's readings of the MISR, those of other good chips and of bad ones. */
import { popCount } from '../base/bits.js';
import { Random } from '../base/random.js';
import { cancelingMasks } from './canceling-masks.js';
import { parity, retreat } from './misr-register.js';
import type { SignatureReading } from './signature-watch.js';

/** Each bit, and then what a comparison of folded halves, folded bytes or a parity would miss. */
const WHOLE_WORD_ERRORS = [...Array.from({ length: 32 }, (_, bit) => 2 ** bit), 0x3, 0x101, 0x10001, 0xffffffff];

/** What firmware must do with one reading. */
export interface Duty {
  reading: number;
  /** `word`: compare all of it. `masks`: take each of these parities. `some`: take at least one that cancels the X bits. */
  check: 'word' | 'masks' | 'some';
  masks: number[];
  /** A basis of the changes that must not fail it. */
  free: number[];
}

/** Firmware must reject at least one of the chips in which `reading` is wrong by one of `errors`. */
export interface BadChips {
  reading: number;
  errors: number[];
}

export function dutiesByMasks(masks: number[][]): Duty[] {
  return masks.map((own, reading) => ({ reading, check: 'masks', masks: own, free: cancelingMasks(own) }));
}

/**
 * For firmware of which nothing is known: a duty for the last reading of responses in each window. Firmware that
 * cancels X bits, on whichever core, may take only a few parities of a window.
 */
export function dutiesByReadings(readings: SignatureReading[], mayCancel: boolean): Duty[] {
  const lastOfWindow = new Map<number, number>();
  readings.forEach(({ window, hasNewResponses }, reading) => {
    if (hasNewResponses) lastOfWindow.set(window, reading);
  });
  const isWhole = readings.every(({ unknowns }) => unknowns.length === 0) && (!mayCancel || lastOfWindow.size === 1);
  return [...lastOfWindow.values()].map((reading) => {
    const { window, unknowns } = readings[reading];
    // Two readings of a window share their X bits, so neither can vary alone.
    const isAlone = readings[reading - 1]?.window !== window && readings[reading + 1]?.window !== window;
    return {
      reading,
      check: isWhole ? 'word' : 'some',
      masks: cancelingMasks(unknowns),
      free: isAlone ? unknowns : [],
    };
  });
}

/** Changes the parity under one of some independent masks, and under no other. */
function errorUnder(masks: number[], index: number): number {
  return cancelingMasks(masks.toSpliced(index, 1)).find((error) => parity(error & masks[index])) as number;
}

export function countBadChips({ check, masks }: Duty): number {
  if (check === 'word') return WHOLE_WORD_ERRORS.length;
  return check === 'masks' ? masks.length : Math.min(1, masks.length);
}

function errorsFor({ check, masks }: Duty, index: number): number[] {
  if (check === 'word') return [WHOLE_WORD_ERRORS[index]];
  return check === 'masks' ? [errorUnder(masks, index)] : masks.map((_, each) => errorUnder(masks, each));
}

/** Every window has its turn before any has a second, so that stopping early leaves a fair sample. */
export function* badChips(duties: Duty[]): Generator<BadChips> {
  const random = new Random(1);
  const keyed = duties.map((duty, at) => ({ duty, key: at === duties.length - 1 ? 0 : 1 + random.word() }));
  const order = keyed.sort((a, b) => a.key - b.key).map(({ duty }) => duty);
  for (let round = 0; round < WHOLE_WORD_ERRORS.length; round++) {
    for (const duty of order) {
      const count = countBadChips(duty);
      if (round < count) yield { reading: duty.reading, errors: errorsFor(duty, (round + duty.reading) % count) };
    }
  }
}

/**
 * For each bit of X-canceling's checksum, the readings of a chip that changes it alone. The checksum is the CRC of the
 * parities, so its last 32 parities can steer it to any value.
 */
export function* checksumErrors(
  readings: SignatureReading[],
  duties: Duty[],
): Generator<{ bit: number; values: number[] }> {
  const parities = duties.flatMap((duty) => duty.masks.map((_, index) => ({ duty, index }))).slice(-32);
  if (parities.length < 32) return;
  const errors = parities.map(({ duty, index }) => errorUnder(duty.masks, index));
  for (let bit = 0; bit < 32; bit++) {
    const wrong = parities.reduce((state) => retreat(state), 2 ** bit);
    const values = readings.map(({ value }) => value);
    parities.forEach(({ duty }, at) => {
      if ((wrong >>> at) & 1) values[duty.reading] ^= errors[at];
    });
    yield { bit, values };
  }
}

export function spoil(readings: SignatureReading[], first: number, error: number): number[] {
  return readings.map(({ value, window }, at) =>
    at >= first && window === readings[first].window ? value ^ error : value,
  );
}

/** A few sums of `free` that between them change every bit that can change. */
function coveringChanges(free: number[]): number[] {
  const changes: number[] = [];
  for (let left = free.reduce((bits, each) => bits | each, 0); left !== 0; ) {
    const gain = (change: number): number => popCount(change & left);
    const change = free.reduce((sum, each) => (gain(sum ^ each) > gain(sum) ? sum ^ each : sum), 0);
    changes.push(change);
    left &= ~change;
  }
  return changes;
}

/** The readings of good chips whose X bits fall otherwise. A mask with one bit wrong fails at least one of them. */
export function* goodChips(readings: SignatureReading[], duties: Duty[]): Generator<number[]> {
  const changes = new Map(duties.map(({ reading, free }) => [reading, coveringChanges(free)]));
  const rounds = [...changes.values()].reduce((most, { length }) => Math.max(most, length), 0);
  for (let round = 0; round < rounds; round++) {
    yield readings.map(({ value }, reading) => value ^ (changes.get(reading)?.[round] ?? 0));
  }
}
