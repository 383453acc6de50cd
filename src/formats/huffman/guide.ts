/** The paper's generator: dynamic compaction, and then a fill by the running frequencies of the blocks. */
import type { CareBits, Draft, Filling, Guide } from '../../atpg/guided/guide.js';
import { getBit, setBit, wordsFor } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import { largestDivisor, layOutSlices } from '../../coding/slices/slice-layout.js';
import { type CubeSet, valueRow } from '../../patterns/cube-set.js';
import type { Layout } from '../../soc/layout.js';
import { type Block, BlockFrequencies } from './block-frequencies.js';

/** Numbers of blocks with X. */
export interface Thresholds {
  /** The paper's Nd: faults join a cube while it has more. */
  compact: number;
  /** Nx: blocks are filled when the waiting cubes have more. */
  wait: number;
  /** Nr: so many are then left. */
  keep: number;
}

interface BlockFilling extends Filling {
  patterns: bigint[];
}

class BlockDraft implements Draft<BlockFilling> {
  readonly blocks: Block[];
  /** The blocks as far as they have been filled while the draft waited. */
  specified: Block[] | undefined;

  constructor(private readonly guide: HuffmanGuide) {
    this.blocks = Array.from({ length: guide.layout.bits / guide.blockBits }, () => ({ care: 0n, value: 0n }));
  }

  get cost(): number {
    return this.blocks.reduce((sum, _, at) => sum + this.costAt(at), 0);
  }

  get room(): number {
    const { frequencies, thresholds } = this.guide;
    return this.blocks.filter(frequencies.hasX).length > thresholds.compact ? Number.POSITIVE_INFINITY : 0;
  }

  price(bits: CareBits): number {
    let price = 0;
    for (const [at, block] of this.changedBy(bits))
      price += this.guide.frequencies.cheapest(block).cost - this.costAt(at);
    return price;
  }

  add(bits: CareBits): void {
    for (const [at, block] of this.changedBy(bits)) this.blocks[at] = block;
    this.specified = undefined;
  }

  fill(_random: Random, earlier?: BlockFilling): BlockFilling {
    const { frequencies, layout, blockBits, masks } = this.guide;
    const blocks = (this.specified ?? this.blocks).map((block) => ({ ...block }));
    frequencies.specify(blocks, 0);
    const patterns = blocks.map(({ value }) => value);
    patterns.forEach((pattern, at) => {
      if (pattern === earlier?.patterns[at]) return;
      frequencies.count(pattern);
      if (earlier) frequencies.count(earlier.patterns[at], -1);
    });
    const cells = new Uint32Array(wordsFor(layout.positions.length));
    layout.positions.forEach((at, cell) => {
      if (patterns[Math.floor(at / blockBits)] & masks[at % blockBits]) setBit(cells, cell);
    });
    return { cells, patterns, cost: blocks.reduce((sum, block) => sum + frequencies.cheapest(block).cost, 0) };
  }

  private costAt(at: number): number {
    return this.guide.frequencies.cheapest(this.blocks[at]).cost;
  }

  private changedBy(bits: CareBits): Map<number, Block> {
    const { layout, blockBits, masks } = this.guide;
    const changed = new Map<number, Block>();
    for (const bit of bits) {
      const position = layout.positions[bit >> 1];
      const at = Math.floor(position / blockBits);
      const { care, value } = changed.get(at) ?? this.blocks[at];
      const mask = masks[position % blockBits];
      changed.set(at, { care: care | mask, value: bit & 1 ? value | mask : value });
    }
    return changed;
  }
}

export class HuffmanGuide implements Guide<BlockFilling> {
  readonly strategy = 'join';
  readonly fairPrice = 1.5;
  readonly fillings = 1;
  readonly layout: Layout;
  /** By place in a block. */
  readonly masks: bigint[];
  frequencies: BlockFrequencies;
  private readonly waiting: Block[][] = [];

  /** The frequencies start as those of the `sample` vectors, so that the first cubes need not guess. */
  constructor(
    geometry: ChainGeometry,
    readonly blockBits: number,
    readonly thresholds: Thresholds,
    sample: CubeSet,
    readonly adopts?: 'vectors',
  ) {
    this.layout = layOutSlices(geometry, blockBits, largestDivisor(blockBits, 32));
    this.masks = Array.from({ length: blockBits }, (_, place) => 1n << BigInt(place));
    this.frequencies = new BlockFrequencies(blockBits);
    const seen = this.frequencies;
    for (let vector = 0; vector < sample.vectors; vector++) {
      const cells = valueRow(sample, vector);
      const { blocks } = this.open(Array.from({ length: sample.cells }, (_, cell) => 2 * cell + getBit(cells, cell)));
      for (const block of blocks)
        seen.count((seen.hasX(block) ? seen.cheapest(block).pattern : undefined) ?? block.value);
    }
  }

  open(bits: CareBits): BlockDraft {
    const draft = new BlockDraft(this);
    draft.add(bits);
    return draft;
  }

  release(draft: BlockDraft): number {
    const { waiting, frequencies, thresholds } = this;
    draft.specified = draft.blocks.map((block) => ({ ...block }));
    waiting.push(draft.specified);
    const blocks = waiting.flat();
    if (blocks.filter(frequencies.hasX).length > thresholds.wait) frequencies.specify(blocks, thresholds.keep);
    const firstOpen = waiting.findIndex((own) => own.some(frequencies.hasX));
    return waiting.splice(0, firstOpen < 0 ? waiting.length : firstOpen).length;
  }

  review(fillings: readonly BlockFilling[]): number {
    this.frequencies = new BlockFrequencies(this.blockBits);
    for (const { patterns } of fillings) for (const pattern of patterns) this.frequencies.count(pattern);
    return this.frequencies.totalCost;
  }
}
