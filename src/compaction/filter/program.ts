/**
 * A filter's program: when the firmware writes SETTING and MASK, and what. `firmware/compactors/scanpack_filter.h` runs
 * it, and specifies its words.
 */
import { ScanpackError } from '../../base/errors.js';
import { PortRegister } from '../../chip/scan-port.js';
import { PayloadReader } from '../../coding/payload/payload-reader.js';
import { PayloadWriter } from '../../coding/payload/payload-writer.js';
import { firstLoadWrites, type UnloadMap } from '../unload-map.js';
import type { FilterWrite } from './filter.js';
import { type RunCode, readRuns, writeRuns } from './run-code.js';

const ORDER_BITS = 4;
const SETTING_FIELD = 11;
const REPEATS_SHIFT = SETTING_FIELD + 1;
const MASK_FIELD = 8;
export const MOST_WRITES_FOR_A_MASK = 2 ** MASK_FIELD - 1;

/** No segment, and one distance. */
export const EMPTY_PROGRAM: readonly number[] = [2 << ORDER_BITS, 0, 0];

/** What the firmware does from just before one capture to just before the next. */
export interface Round {
  /** It starts with so many writes to SETTING, the highest word first. */
  settingWords: number;
  /** Of DATA. */
  writes: number;
  /** MASK is written at the start, and again after so many DATA writes. 0: never. */
  writesForAMask: number;
}

/** Rounds that are alike, but that the first may be the only one with a setting. */
interface Segment extends Round {
  repeats: number;
  setsOnce: boolean;
}

function segmentsOf(rounds: readonly Round[]): Segment[] {
  const segments: Segment[] = [];
  for (const round of rounds) {
    const last = segments.at(-1);
    const setsOnce = round.settingWords === 0;
    const continues =
      last?.writes === round.writes &&
      last.writesForAMask === round.writesForAMask &&
      (setsOnce || last.settingWords === round.settingWords) &&
      (last.repeats === 1 || last.setsOnce === setsOnce) &&
      last.repeats < 2 ** (32 - REPEATS_SHIFT) - 1;
    if (continues) Object.assign(last, { repeats: last.repeats + 1, setsOnce });
    else segments.push({ ...round, repeats: 1, setsOnce });
  }
  return segments;
}

/** `rounds` has one for each vector, and `runs` holds all the words that they write. */
export function writeProgram(map: UnloadMap, rounds: readonly Round[], runs: RunCode): Uint32Array {
  const segments = segmentsOf([{ settingWords: 0, writes: firstLoadWrites(map), writesForAMask: 0 }, ...rounds]);
  const writer = new PayloadWriter();
  writer.word(((2 + 2 * segments.length) << ORDER_BITS) | runs.order);
  for (const { repeats, setsOnce, settingWords, writes, writesForAMask } of segments) {
    if (settingWords >= 2 ** SETTING_FIELD || writes >= 2 ** (32 - MASK_FIELD)) {
      throw new ScanpackError('limit-exceeded', "a vector is too large for this compactor's firmware");
    }
    writer.word((repeats << REPEATS_SHIFT) | (Number(setsOnce) << SETTING_FIELD) | settingWords);
    writer.word((writes << MASK_FIELD) | writesForAMask);
  }
  writer.word(0);
  writeRuns(runs, writer);
  return writer.finish();
}

/** The writes that the firmware makes of a program. */
export function runProgram(program: Uint32Array): FilterWrite[] {
  const nextWord = readRuns(
    program[0] % 2 ** ORDER_BITS,
    new PayloadReader(program.subarray(program[0] >>> ORDER_BITS)),
  );
  const made: FilterWrite[] = [];
  let [start, round] = [0, 0];
  for (let at = 1; program[at] !== 0; at += 2) {
    const [writes, writesForAMask] = [program[at + 1] >>> MASK_FIELD, program[at + 1] % 2 ** MASK_FIELD];
    for (let repeat = 0; repeat < program[at] >>> REPEATS_SHIFT; repeat++, round++, start += writes) {
      const write = (offset: number, done: number): void => {
        made.push({ after: start + done, captures: done > 0 ? round : round - 1, offset, value: nextWord() });
      };
      const sets = repeat === 0 || ((program[at] >>> SETTING_FIELD) & 1) === 0;
      for (let left = sets ? program[at] % 2 ** SETTING_FIELD : 0; left > 0; left--) write(PortRegister.SETTING, 0);
      for (let done = 0; writesForAMask > 0 && done < writes; done += writesForAMask) write(PortRegister.MASK, done);
    }
  }
  return made;
}
