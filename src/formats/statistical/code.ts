/** Selects the statistical code: groups depend on the codewords and codewords on the groups, so the two take turns. */

import { Random } from '../../base/random.js';
import { range } from '../../base/search.js';
import { careCounts } from '../../coding/codebooks/cliques.js';
import { buildHuffmanCode, type HuffmanCode } from '../../coding/codebooks/huffman-code.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';
import { Grouping, type Pattern, UNCODED } from './groups.js';

/** Modes count from 1. */
export const BYPASS = 0;

/** The vectors as blocks, in order. */
export interface Blocks {
  cubes: CubeSet;
  perVector: number;
  /** How much of the set they are. A sample bears only that much of the tables' cost. */
  share: number;
}

export interface StatisticalCode {
  /** Its symbols are the groups, which are numbered by rank. */
  huffman: HuffmanCode;
  /** For each mode, a pattern for each group. */
  patterns: Pattern[][];
}

export interface Coding {
  /** By vector. */
  modeOf: Uint8Array;
  /** By block, in its vector's mode. */
  groupOf: Int16Array;
  /** Of all the flags, codewords, uncoded blocks and bypassed vectors. */
  careBits: number;
}

export interface CodeSearch {
  modes: number;
  groups: number;
  /** Keep only the groups that pay for their patterns. */
  prune: boolean;
  rounds: number;
  tries: number;
}

export function tableWords({ huffman, patterns }: StatisticalCode): number {
  return patterns.flat().reduce((words, pattern) => words + pattern.length, huffman.table.length);
}

function sumOver(costs: ArrayLike<number>, vector: number, perVector: number): number {
  let sum = 0;
  for (let block = vector * perVector; block < (vector + 1) * perVector; block++) sum += costs[block];
  return sum;
}

/** Gives each vector the mode, or the bypass, in which it has the fewest care bits. */
export function applyCode(blocks: Blocks, patterns: readonly Pattern[][], lengths: readonly number[]): Coding {
  const { cubes, perVector } = blocks;
  const cares = careCounts(cubes);
  const modeOf = new Uint8Array(cubes.vectors / perVector).fill(BYPASS);
  const groupOf = new Int16Array(cubes.vectors).fill(UNCODED);
  const groupings = patterns.map((ofMode) => new Grouping(cubes, lengths, ofMode));
  let careBits = 0;
  for (let vector = 0; vector < modeOf.length; vector++) {
    let least = sumOver(cares, vector, perVector);
    for (let mode = 1; mode <= groupings.length; mode++) {
      const cost = sumOver(groupings[mode - 1].costs, vector, perVector);
      if (cost >= least) continue;
      least = cost;
      modeOf[vector] = mode;
    }
    careBits += least;
    if (modeOf[vector] === BYPASS) continue;
    const chosen = groupings[modeOf[vector] - 1].groupOf;
    for (let block = vector * perVector; block < (vector + 1) * perVector; block++) groupOf[block] = chosen[block];
  }
  return { modeOf, groupOf, careBits };
}

interface Candidate {
  code: StatisticalCode;
  coding: Coding;
  bits: number;
}

/** New codewords for the groups. Modes share them, so each mode gives the shortest to its most used pattern. */
function recode(blocks: Blocks, patterns: readonly Pattern[][], lengths: readonly number[]): Candidate {
  const { modeOf, groupOf } = applyCode(blocks, patterns, lengths);
  const uses = patterns.map((ofMode) => ofMode.map((pattern) => ({ pattern, count: 0 })));
  for (let block = 0; block < groupOf.length; block++) {
    if (groupOf[block] !== UNCODED) uses[modeOf[Math.floor(block / blocks.perVector)] - 1][groupOf[block]].count++;
  }
  for (const ofMode of uses) ofMode.sort((a, b) => b.count - a.count);
  const counts = uses[0].map((_, group) => uses.reduce((sum, ofMode) => sum + ofMode[group].count, 0));
  // A mode needs a codeword even if no block takes it: the X flag of an all-X block may come out as 1.
  const huffman = buildHuffmanCode([Math.max(1, counts[0]), ...counts.slice(1)]);
  const kept = uses.map((ofMode) => ofMode.slice(0, huffman.ranked.length).map(({ pattern }) => pattern));
  const code = { huffman, patterns: kept };
  const coding = applyCode(blocks, kept, [...huffman.lengths]);
  return { code, coding, bits: coding.careBits + 32 * tableWords(code) * blocks.share };
}

function blocksOfMode({ cubes, perVector }: Blocks, modeOf: Uint8Array, mode: number): CubeSet {
  const chosen: number[] = [];
  for (let block = 0; block < cubes.vectors; block++) {
    if (modeOf[Math.floor(block / perVector)] === mode) chosen.push(block);
  }
  return selectVectors(cubes, chosen);
}

/** The first code, from the paper's step tree. Its steps grow wider after the third, to make room for many groups. */
function firstCode(blocks: Blocks, { modes, groups, prune, tries }: CodeSearch, random: Random): Candidate {
  const lengths = range(1, groups).map((place) => Math.min(place, 33 - Math.clz32(place)));
  const vectors = blocks.cubes.vectors / blocks.perVector;
  const modeOf = Uint8Array.from({ length: vectors }, (_, vector) => 1 + Math.floor((vector * modes) / vectors));
  const groupings = range(1, modes).map((mode) => new Grouping(blocksOfMode(blocks, modeOf, mode), lengths));
  // A pattern saves more on the sample that it is made from than on the rest, so it gets only part of the discount.
  const patternBits = 32 * blocks.cubes.stride * modes * Math.sqrt(blocks.share);
  for (let group = 0, misses = 0; group < lengths.length && misses < 3; group++) {
    const saving = groupings.reduce((sum, grouping) => sum + grouping.form(group, tries, random), 0);
    if (prune && saving <= patternBits / 2) misses++;
  }
  const patterns = groupings.map((grouping) => grouping.patterns);
  return recode(blocks, patterns, lengths);
}

/** Fewer groups have shorter codewords and a smaller table, which may outweigh what the last groups save. */
function pruned(blocks: Blocks, whole: Candidate): Candidate {
  let best = whole;
  for (let latest = whole, misses = 0; latest.code.patterns[0].length > 1 && misses < 3; ) {
    const { patterns, huffman } = latest.code;
    const fewer = patterns.map((ofMode) => ofMode.slice(0, -Math.ceil(ofMode.length / 8)));
    latest = recode(blocks, fewer, [...huffman.lengths]);
    misses = latest.bits < best.bits ? 0 : misses + 1;
    if (misses === 0) best = latest;
  }
  return best;
}

/**
 * Forms the groups on `blocks`. Some patterns suit only a sample, so they are then pruned on a larger one, `judges`.
 * `bits` estimates the payload for that: the stream's care bits and the tables.
 */
export function selectCode(
  blocks: Blocks,
  search: CodeSearch,
  judges = blocks,
): { code: StatisticalCode; bits: number } {
  const random = new Random(1);
  const trimmed = (candidate: Candidate, on = blocks): Candidate => (search.prune ? pruned(on, candidate) : candidate);
  let best = trimmed(firstCode(blocks, search, random));
  for (let round = 0; round < search.rounds; round++) {
    const { code, coding } = best;
    const lengths = [...code.huffman.lengths];
    const patterns = code.patterns.map((ofMode, index) => {
      const grouping = new Grouping(blocksOfMode(blocks, coding.modeOf, index + 1), lengths, ofMode);
      for (let group = 0; group < ofMode.length; group++) grouping.form(group, search.tries, random);
      return grouping.patterns;
    });
    const next = trimmed(recode(blocks, patterns, lengths));
    if (next.bits >= best.bits) break;
    best = next;
  }
  if (judges.share === blocks.share) return best;
  return trimmed(recode(judges, best.code.patterns, [...best.code.huffman.lengths]), judges);
}
