/**
 * What a decoder that copies from its own output has produced so far. A literal bit at an X is *open*: the encoder
 * leaves it undecided, and so are its copies, until a later copy puts it on a care bit. Steps can be undone, so that a
 * search can try several.
 */
import { getBit, getField, lowestOne, lowMask } from '../../base/bits.js';
import type { BitStream } from './slices.js';

/** The source of a copy: `distance << 1`, plus 1 if the copy is the complement. */
export type Source = number;

const UNDECIDED = -1;

interface Step {
  start: number;
  opened: number;
  decided: number;
}

function setField(words: Uint32Array, start: number, width: number, field: number): void {
  const mask = lowMask(width) << start;
  words[start >>> 5] = (words[start >>> 5] & ~mask) | ((field << start) & mask);
}

export class CopyHistory {
  /** Before `position`, the output bits that are not open. From there on, the care bits still to come. */
  readonly known: Uint32Array;
  readonly value: Uint32Array;
  position = 0;
  /** The value of each open literal bit, in order. */
  private readonly choices: number[] = [];
  /** By open literal: the position of its latest copy. */
  private readonly latestCopy: number[] = [];
  /** By open literal: `trial << 1 | bit` if that trial needs it to be `bit`. */
  private readonly trialBits: number[] = [];
  /** By position, in a ring: the literal that an open bit copies `<< 1`, plus 1 if inverted; and the copy before. */
  private readonly origin: Int32Array;
  private readonly earlierCopy: Int32Array;
  private readonly ringMask: number;
  private readonly steps: Step[] = [];
  private readonly decided: number[] = [];
  private trial = 0;

  /** No copy is from further back than `window`, and the steps between two commits cover at most `span` bits. */
  constructor(
    private readonly target: BitStream,
    private readonly window: number,
    span: number,
  ) {
    this.known = target.care.slice();
    this.value = target.value.slice();
    this.ringMask = ~0 >>> Math.clz32(Math.min(target.bits, window + span));
    this.origin = new Int32Array(this.ringMask + 1);
    this.earlierCopy = new Int32Array(this.ringMask + 1);
  }

  /** The first care bit before `end` that a copy starting here would get wrong, or `end`. */
  reach(source: Source, end: number): number {
    return this.match(source, end, -1, false);
  }

  literal(length: number): void {
    const end = this.begin(length);
    for (; this.position < end; this.position++) {
      if (getBit(this.known, this.position)) continue;
      const literal = this.choices.push(UNDECIDED) - 1;
      this.latestCopy[literal] = -1;
      this.trialBits[literal] = 0;
      this.link(this.position, literal << 1);
    }
  }

  /** A copy that gets every care bit right. It may overlap its source, and `flipLast` inverts its last bit. */
  copy(source: Source, length: number, flipLast: boolean): void {
    const start = this.position;
    const end = this.begin(length);
    const flipAt = flipLast ? start + length - 1 : -1;
    this.match(source, end, flipAt, true);
    let distance = source >>> 1;
    let invert = -(source & 1);
    for (let at = start; at < end; ) {
      const width = Math.min(end - at, distance, 32 - (at & 31));
      const flips = invert ^ (at + width - 1 === flipAt ? 1 << (width - 1) : 0);
      const known = getField(this.known, at - distance, width);
      setField(this.known, at, width, known);
      setField(this.value, at, width, (getField(this.value, at - distance, width) ^ flips) & known);
      for (let open = ~known & lowMask(width); open !== 0; open &= open - 1) {
        const bit = lowestOne(open);
        this.link(at + bit, this.origin[(at + bit - distance) & this.ringMask] ^ ((flips >>> bit) & 1));
      }
      at += width;
      // An overlapping copy is periodic, so twice the distance serves too, and moves more bits at a time.
      if (distance < 32 && at - start >= 2 * distance) {
        distance *= 2;
        invert = 0;
      }
    }
    this.position = end;
  }

  /** Takes back the latest step that is not committed. */
  undo(): void {
    const { start, opened, decided } = this.steps.pop() as Step;
    for (let end = this.position; end > start; ) {
      const at = Math.max(start, (end - 1) & ~31);
      for (let open = ~getField(this.known, at, end - at) & lowMask(end - at); open !== 0; ) {
        const bit = 31 - Math.clz32(open);
        const slot = (at + bit) & this.ringMask;
        this.latestCopy[this.origin[slot] >>> 1] = this.earlierCopy[slot];
        open ^= 1 << bit;
      }
      setField(this.known, at, end - at, this.target.care[at >>> 5] >>> at);
      setField(this.value, at, end - at, this.target.value[at >>> 5] >>> at);
      end = at;
    }
    this.position = start;
    while (this.choices.length > opened) this.choices.pop();
    while (this.decided.length > decided) this.decide(this.decided.pop() as number, UNDECIDED);
  }

  commit(): void {
    while (this.steps.length > 0) this.steps.pop();
    while (this.decided.length > 0) this.decided.pop();
  }

  /** Gives the bit at each literal position, asked in order. Bits that are still open come from `fill`. */
  literalBits(fill: Uint32Array): (position: number) => number {
    let literal = 0;
    return (position) => {
      if (position >= this.target.bits || getBit(this.target.care, position))
        return getBit(this.target.value, position);
      const choice = this.choices[literal++];
      return choice === UNDECIDED ? getBit(fill, position) : choice;
    };
  }

  private begin(length: number): number {
    this.steps.push({ start: this.position, opened: this.choices.length, decided: this.decided.length });
    return Math.min(this.position + length, this.target.bits);
  }

  private link(position: number, origin: number): void {
    this.origin[position & this.ringMask] = origin;
    this.earlierCopy[position & this.ringMask] = this.latestCopy[origin >>> 1];
    this.latestCopy[origin >>> 1] = position;
  }

  /** Copies that have left the window keep their old state: nothing reads them again. */
  private decide(literal: number, bit: number): void {
    this.choices[literal] = bit;
    const oldest = Math.max(0, this.position - this.window);
    for (let at = this.latestCopy[literal]; at >= oldest; at = this.earlierCopy[at & this.ringMask]) {
      setField(this.known, at, 1, bit === UNDECIDED ? 0 : 1);
      setField(this.value, at, 1, bit === UNDECIDED ? 0 : bit ^ this.origin[at & this.ringMask]);
    }
  }

  private match(source: Source, end: number, flipAt: number, decide: boolean): number {
    const { care, value } = this.target;
    const start = this.position;
    const distance = source >>> 1;
    const trial = ++this.trial;
    for (let word = start >>> 5, from = ~0 << start; 32 * word < end; word++, from = ~0) {
      for (let left = care[word] & from; left !== 0; left &= left - 1) {
        const at = 32 * word + lowestOne(left);
        if (at >= end) return end;
        const laps = at - start < distance ? 1 : (((at - start) / distance) | 0) + 1;
        const original = at - laps * distance;
        const wanted = ((value[word] >>> at) ^ (source & laps) ^ (at === flipAt ? 1 : 0)) & 1;
        if (getBit(this.known, original)) {
          if (getBit(this.value, original) !== wanted) return at;
          continue;
        }
        const origin = this.origin[original & this.ringMask];
        const bit = (origin ^ wanted) & 1;
        if (this.trialBits[origin >>> 1] === 2 * trial + 1 - bit) return at;
        this.trialBits[origin >>> 1] = 2 * trial + bit;
        if (!decide) continue;
        this.decided.push(origin >>> 1);
        this.decide(origin >>> 1, bit);
      }
    }
    return end;
  }
}
