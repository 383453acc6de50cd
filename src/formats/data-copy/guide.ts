/**
 * The paper's generator, MDCGEN. Pseudo-random vectors that repeat one slice come first. After them, a test is merged
 * into the cube where it loses the fewest copies, and among those where it makes the fewest transitions.
 */
import type { CareBits, Draft, Filling, Guide } from '../../atpg/guided/guide.js';
import { getBit, getField, popCount, setBit, wordsFor } from '../../base/bits.js';
import type { Random } from '../../base/random.js';
import type { ChainGeometry } from '../../chip/scan-port.js';
import type { BitStream } from '../../coding/slices/slices.js';
import type { Layout } from '../../soc/layout.js';
import { GroupCopier } from './group-copier.js';
import type { Layers } from './layer-search.js';

const RANDOM_FILLINGS = 8;
/** In payload bits, where a copied slice makes no transitions. Elsewhere they only break ties. */
const TRANSITION_COST = 0.6;

export interface CopyFilling extends Filling {
  portBits: Uint32Array;
  /** The `cost` without that of the transitions. */
  bits: number;
}

interface Shape {
  layers: Layers;
  layout: Layout;
  /** From a port bit to the next one of its chain. */
  chainStep: number;
  /** What a transition counts, in payload bits. */
  transitionCost: number;
}

class CopyDraft implements Draft<CopyFilling> {
  readonly room = Number.POSITIVE_INFINITY;
  private readonly stream: BitStream;
  private known: number | undefined;

  constructor(
    private readonly shape: Shape,
    private readonly firstCopy: number,
    bits: CareBits,
  ) {
    const words = wordsFor(shape.layout.bits);
    this.stream = { bits: shape.layout.bits, care: new Uint32Array(words), value: new Uint32Array(words) };
    this.add(bits);
  }

  get cost(): number {
    this.known ??= this.costOf(this.stream);
    return this.known;
  }

  price(bits: CareBits): number {
    if (bits.length === 0) return 0;
    const trial = { ...this.stream, care: this.stream.care.slice(), value: this.stream.value.slice() };
    this.set(trial, bits);
    return this.costOf(trial) - this.cost;
  }

  add(bits: CareBits): void {
    this.set(this.stream, bits);
    this.known = undefined;
  }

  /** A stored bit that nothing decides is free in the first slice. In a later one it repeats the slice before. */
  fill(random: Random, earlier?: CopyFilling): CopyFilling {
    const { layers, layout } = this.shape;
    const copier = this.code(this.stream);
    const { care, value } = this.stream;
    const stillServes = earlier?.portBits.every((word, at) => (word & care[at]) === (value[at] | 0));
    if (earlier && stillServes && earlier.bits <= copier.bits) return earlier;
    const [portBits, free] = [0, 1].map(() => new Uint32Array(this.stream.care.length));
    const literalBit = copier.history.literalBits(free);
    const choose = (at: number): number =>
      at >= layers[0] ? getBit(portBits, at - layers[0]) : earlier ? getBit(earlier.portBits, at) : random.below(2);
    copier.replay(
      () => {},
      (at, distance) => {
        if (distance === 0 && choose(at)) setBit(free, at);
        if (distance === 0 ? literalBit(at) : getBit(portBits, at - distance)) setBit(portBits, at);
      },
    );
    const cells = new Uint32Array(wordsFor(layout.positions.length));
    layout.positions.forEach((at, cell) => {
      cells[cell >>> 5] |= getBit(portBits, at) << cell;
    });
    return { cells, cost: copier.bits + this.costOfTransitions(portBits), bits: copier.bits, portBits };
  }

  private set({ care, value }: BitStream, bits: CareBits): void {
    for (const bit of bits) {
      const at = this.shape.layout.positions[bit >> 1];
      setBit(care, at);
      if (bit & 1) setBit(value, at);
    }
  }

  private code(stream: BitStream): GroupCopier {
    const copier = new GroupCopier(stream, this.shape.layers, this.firstCopy);
    while (copier.history.position < stream.bits) copier.slice();
    return copier;
  }

  private costOf(stream: BitStream): number {
    const { bits, history } = this.code(stream);
    return bits + this.costOfTransitions(history.value, history.known);
  }

  /** Between bits that are `known`, or else between all. */
  private costOfTransitions(value: Uint32Array, known?: Uint32Array): number {
    const { chainStep, layout, transitionCost } = this.shape;
    let transitions = 0;
    for (let at = chainStep; at < layout.bits; at += 32) {
      const width = Math.min(32, layout.bits - at);
      const decided = known ? getField(known, at, width) & getField(known, at - chainStep, width) : ~0;
      transitions += popCount(decided & (getField(value, at, width) ^ getField(value, at - chainStep, width)));
    }
    return transitionCost * transitions;
  }
}

export class CopyGuide implements Guide<CopyFilling> {
  readonly strategy = 'merge';
  readonly fairPrice = 0;
  readonly fillings = RANDOM_FILLINGS;
  readonly adopts = 'vectors';
  private readonly shape: Shape;

  constructor(layers: Layers, layout: Layout, { kind, chainLengths }: ChainGeometry) {
    const chainStep = kind === 'slices' ? chainLengths.length : 1;
    const transitionCost = chainStep > 1 && layers.includes(chainStep) ? TRANSITION_COST : 1 / (2 * layout.bits);
    this.shape = { layers, layout, chainStep, transitionCost };
  }

  open(bits: CareBits): Draft<CopyFilling> {
    return new CopyDraft(this.shape, 0, bits);
  }

  openRandom(bits: CareBits): Draft<CopyFilling> {
    return new CopyDraft(this.shape, this.shape.layers[0], bits);
  }
}
