/** One load: the fewest channels, and what they inject, for its care bits; and the words that this gives. */

import { lowestOne, popCount, setBit } from '../../base/bits.js';
import type { PayloadReader } from '../../coding/payload/payload-reader.js';
import { LinearSystem } from '../../gf2/linear-system.js';
import { type CubeSet, careRow, valueRow } from '../../patterns/cube-set.js';
import { type Decompressor, initialClocks, RingGenerator, variableCount } from './decompressor.js';

export const CHANNEL_BITS = 6;

export const mostChannels = ({ stages }: Decompressor): number => Math.min(stages / 2, 2 ** CHANNEL_BITS - 1);

export interface Load {
  care: Uint32Array;
  value: Uint32Array;
}

export interface Injection {
  /** 0 for a load that bypasses the decompressor. */
  channels: number;
  bits: number;
  /** What is injected. Absent in bypass. */
  variables?: Uint32Array;
}

export function* loadsOf(vectors: CubeSet, loadWords: number): Generator<Load> {
  for (let vector = 0; vector < vectors.vectors; vector++) {
    const [care, value] = [careRow(vectors, vector), valueRow(vectors, vector)];
    for (let word = 0; word < vectors.stride; word += loadWords) {
      yield { care: care.subarray(word, word + loadWords), value: value.subarray(word, word + loadWords) };
    }
  }
}

/** The ring is a store of at most D free variables, which the channels fill and the care bits drain. */
function ringRunsDry(decompressor: Decompressor, care: Uint32Array, channels: number): boolean {
  const { stages, sliceWords } = decompressor;
  let free = channels * initialClocks(decompressor, channels);
  for (let word = 0; word < care.length; word++) {
    if (word % sliceWords === 0) free = Math.min(stages, free + channels);
    free -= popCount(care[word]);
    if (free < 0) return true;
  }
  return false;
}

/** Adds an equation for each care bit as its slice comes, and stops at the first contradiction. */
function solve(decompressor: Decompressor, taps: Int32Array, load: Load, channels: number): Uint32Array | undefined {
  const system = new LinearSystem(variableCount(decompressor, channels, load.care.length));
  const ring = new RingGenerator(decompressor, system.stride);
  const equation = new Uint32Array(system.stride);
  let injected = 0;
  const clock = (): void => {
    ring.clock();
    for (let channel = 0; channel < channels; channel++) ring.inject(channel, injected++);
  };
  for (let left = initialClocks(decompressor, channels); left > 0; left--) clock();
  for (let word = 0; word < load.care.length; word++) {
    const inSlice = word % decompressor.sliceWords;
    if (inSlice === 0) clock();
    for (let left = load.care[word]; left !== 0; left &= left - 1) {
      const bit = lowestOne(left);
      ring.output(taps[32 * inSlice + bit], equation);
      if ((load.value[word] >>> bit) & 1) setBit(equation, system.unknowns);
      if (!system.add(equation)) return undefined;
    }
  }
  return system.solve();
}

/** The channel counts that may fit a load and would beat bypass, fewest first. */
function* channelCounts(decompressor: Decompressor, care: Uint32Array): Generator<Injection> {
  const most = mostChannels(decompressor);
  for (let channels = 1, failures = 0; channels <= most; channels += 1 + (failures >> 2)) {
    const bits = variableCount(decompressor, channels, care.length);
    if (bits >= 32 * care.length || ringRunsDry(decompressor, care, channels)) continue;
    yield { channels, bits };
    failures++;
  }
}

/** What the load takes if no care bit depends on the others, without solving. */
export function hopedBits(decompressor: Decompressor, { care }: Load): number {
  return channelCounts(decompressor, care).next().value?.bits ?? 32 * care.length;
}

export function compressLoad(decompressor: Decompressor, taps: Int32Array, load: Load): Injection {
  for (const injection of channelCounts(decompressor, load.care)) {
    const variables = solve(decompressor, taps, load, injection.channels);
    if (variables) return { ...injection, variables };
  }
  return { channels: 0, bits: 32 * load.care.length };
}

/** With 0 channels, the words are stored as they are. */
export function* decompressLoad(
  payload: PayloadReader,
  decompressor: Decompressor,
  taps: Int32Array,
  channels: number,
  words: number,
): Generator<number> {
  if (channels === 0) {
    for (let word = 0; word < words; word++) yield payload.bits(32);
    return;
  }
  const ring = new RingGenerator(decompressor, 1);
  const output = new Uint32Array(1);
  const clock = (): void => {
    ring.clock();
    for (let channel = 0; channel < channels; channel++) if (payload.bits(1)) ring.inject(channel, 0);
  };
  for (let left = initialClocks(decompressor, channels); left > 0; left--) clock();
  for (let word = 0; word < words; word++) {
    const inSlice = word % decompressor.sliceWords;
    if (inSlice === 0) clock();
    let bits = 0;
    for (let bit = 0; bit < 32; bit++) {
      ring.output(taps[32 * inSlice + bit], output);
      bits |= output[0] << bit;
    }
    yield bits;
  }
}
