/**
 * X-stacking (Datta and Touba, 2011): a circular register behind each chain XORs unknown bits onto each other, so that
 * X-canceling has fewer. Known bits that fall on them are lost, and the top-up's vectors, which are not stacked, win their
 * faults back.
 */
import { getBit } from '../../base/bits.js';
import type { CompactionJob } from '../compactor.js';
import { runProgram, writeProgram } from '../filter/program.js';
import { ProgramLayout } from '../filter/program-layout.js';
import { FREE, planRuns } from '../filter/run-code.js';
import { filterSizeOf, type Slices } from '../filter/slices.js';
import { filterThenCancel, programIn } from '../filter/then-cancel.js';
import { circularRegisters, settingOf } from './registers.js';
import { searchStacking } from './search.js';

/** By the first vector that it holds for: a setting's bits. */
type Settings = Map<number, number[]>;

function settingsIn(control: Uint32Array, bits: number): Settings {
  const words = new Map<number, number[]>();
  for (const { captures, value } of runProgram(programIn(control))) {
    words.set(captures, [value, ...(words.get(captures) ?? [])]);
  }
  const bitsOf = (own: number[]): number[] =>
    Array.from({ length: bits }, (_, bit) => getBit(Uint32Array.from(own), bit));
  return new Map([...words].map(([vector, own]) => [vector, bitsOf(own)]));
}

/** The top-up was made for the faults that the earlier settings hide, so every other vector keeps its own. */
function aroundTopUp(
  { firstVector, vectors, controlBefore }: NonNullable<CompactionJob['topUp']>,
  bits: number,
): Settings {
  const settings: Settings = new Map();
  const before = [...settingsIn(controlBefore, bits)];
  for (const [vector, setting] of before) settings.set(vector < firstVector ? vector : vector + vectors, setting);
  const [, broken] = before.findLast(([vector]) => vector < firstVector) ?? [];
  if (!broken) return settings;
  return new Map([[firstVector, Array(bits).fill(0)], [firstVector + vectors, broken], ...settings]);
}

function settingsFor({ faults, topUp, shape }: CompactionJob, slices: Slices): Settings {
  // Without a netlist, a fault may need any bit.
  if (!faults) return new Map();
  if (topUp) return aroundTopUp(topUp, circularRegisters.settingBits(filterSizeOf(slices.map)));
  const cells = Math.max(...shape.chainLengths);
  return new Map(searchStacking(slices, faults).map((each) => [each.firstVector, settingOf(each, cells)]));
}

function planStacking(job: CompactionJob, slices: Slices): Uint32Array {
  const settings = settingsFor(job, slices);
  const layout = new ProgramLayout(slices, (vector) => settings.get(vector)?.length ?? 0, false);
  const levels = new Uint8Array(layout.bits).fill(FREE);
  for (const [vector, setting] of settings) {
    for (const [bit, level] of setting.entries()) levels[layout.settingBit(vector, bit)] = level;
  }
  return writeProgram(slices.map, layout.rounds, planRuns(levels));
}

export const xStacking = filterThenCancel('x-stacking', circularRegisters, planStacking);
