/** Groups blocks under patterns, so that the flags, codewords and uncoded blocks have few care bits in all. */

import type { Random } from '../../base/random.js';
import { careCounts, compatible, heaviestCliques } from '../../coding/codebooks/cliques.js';
import { type CubeSet, selectVectors } from '../../patterns/cube-set.js';

export const UNCODED = -1;

/** Fully specified, a word for each port write of a block. */
export type Pattern = Uint32Array;

const VOTERS = 400;

/** The blocks of one mode, each with the cheapest of the groups that suit it. */
export class Grouping {
  readonly groupOf: Int16Array;
  /** Each block's care bits in the linear stream. An all-X block has none, since any flag and codeword will do. */
  readonly costs: Uint8Array;
  readonly patterns: Pattern[] = [];
  private readonly cares: Uint32Array;

  /** `lengths` are the codewords', and do not fall. */
  constructor(
    private readonly blocks: CubeSet,
    private readonly lengths: readonly number[],
    patterns: readonly Pattern[] = [],
  ) {
    this.cares = careCounts(blocks);
    this.costs = new Uint8Array(blocks.vectors);
    this.groupOf = new Int16Array(blocks.vectors);
    this.patterns.push(...patterns);
    for (let block = 0; block < blocks.vectors; block++) this.place(block, UNCODED);
  }

  /**
   * Forms a group anew, or the next one, and gives the care bits that it saves. Only blocks that now cost more than
   * its codeword have a say. One try lets them all vote; the others first commit to a block drawn by its saving.
   */
  form(group: number, tries: number, random: Random): number {
    const { blocks, costs, groupOf } = this;
    const codedCost = 1 + this.lengths[group];
    const gainers: number[] = [];
    let stake = 0;
    for (let block = 0; block < blocks.vectors; block++) {
      if (groupOf[block] === group) this.place(block, group);
      if (costs[block] <= codedCost) continue;
      gainers.push(block);
      stake += costs[block] - codedCost;
    }
    const gainOf = (block: number): number => costs[block] - codedCost;
    const savingOf = (pattern: Pattern): number => {
      let saving = 0;
      for (const block of gainers) if (this.suits(block, pattern)) saving += gainOf(block);
      return saving;
    };

    let best = this.patterns[group] ?? new Uint32Array(blocks.stride);
    let bestSaving = savingOf(best);
    for (let attempt = 0; attempt < tries && gainers.length > 0; attempt++) {
      let voters = gainers;
      if (attempt > 0) {
        let [seed, drawn] = [0, random.below(stake)];
        while (drawn >= gainOf(gainers[seed])) drawn -= gainOf(gainers[seed++]);
        voters = gainers.filter((block) => compatible(blocks, block, blocks, gainers[seed]));
      }
      const pattern = this.vote(voters, gainOf);
      const saving = savingOf(pattern);
      if (saving > bestSaving) [best, bestSaving] = [pattern, saving];
    }

    this.patterns[group] = best;
    for (const block of gainers) {
      if (!this.suits(block, best)) continue;
      groupOf[block] = group;
      costs[block] = codedCost;
    }
    return bestSaving;
  }

  private vote(voters: readonly number[], gainOf: (block: number) => number): Pattern {
    const options = { weights: voters.map(gainOf), count: 1, comparisons: VOTERS };
    return heaviestCliques(selectVectors(this.blocks, voters), options).merged.value;
  }

  private suits(block: number, pattern: Pattern): boolean {
    const { care, value, stride } = this.blocks;
    for (let word = 0, at = block * stride; word < stride; word++, at++) {
      if ((value[at] ^ pattern[word]) & care[at]) return false;
    }
    return true;
  }

  /** A block with no more care bits than a codeword stays uncoded. */
  private place(block: number, except: number): void {
    this.groupOf[block] = UNCODED;
    this.costs[block] = this.cares[block] === 0 ? 0 : 1 + this.cares[block];
    for (let group = 0; group < this.patterns.length && 1 + this.lengths[group] < this.costs[block]; group++) {
      if (group === except || !this.suits(block, this.patterns[group])) continue;
      this.groupOf[block] = group;
      this.costs[block] = 1 + this.lengths[group];
    }
  }
}
