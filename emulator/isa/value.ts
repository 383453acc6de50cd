/**
 * A 32-bit value together with the mask of its bits that depend on something never written.
 *
 * Instructions are described in these operations alone, so this file holds every rule for how unset bits spread. No
 * rule calls a bit set that could vary. Those for logic, addition and comparison are also exact for independent
 * operands, which is what lets compiled code mask, merge and test words that are partly unset.
 */
import { type Shift, WordExpression } from './expression.js';

export type Operand = Value | number;

const NONE = WordExpression.of(0);
const SIGN = 1 << 31;

export class Value {
  /** The operation that made this value, where `xor` needs to know. */
  private origin?: { operator: 'and' | 'xor'; operands: [Value, Value] };

  constructor(
    readonly bits: WordExpression,
    readonly unset: WordExpression = NONE,
  ) {}

  static of(operand: Operand): Value {
    return typeof operand === 'number' ? new Value(WordExpression.of(operand)) : operand;
  }

  static known(bits: number, unset: number): Value {
    return new Value(WordExpression.of(bits), WordExpression.of(unset));
  }

  /** Whether it may be the first or second step of a merge, which is recognised only if nothing comes between. */
  get beginsMerge(): boolean {
    const isXor = ({ origin }: Value): boolean => origin?.operator === 'xor';
    return isXor(this) || (this.origin?.operands.some(isXor) ?? false);
  }

  /** With every unset bit taken as 0. */
  private get least(): WordExpression {
    return this.bits.and(this.unset.not());
  }

  private get greatest(): WordExpression {
    return this.bits.or(this.unset);
  }

  not(): Value {
    return new Value(this.bits.not(), this.unset);
  }

  and(operand: Operand): Value {
    const other = Value.of(operand);
    const result = derive(this.bits.and(other.bits), [this, other], (unset) =>
      unset.and(this.greatest).and(other.greatest),
    );
    result.origin = { operator: 'and', operands: [this, other] };
    return result;
  }

  or(operand: Operand): Value {
    const other = Value.of(operand);
    return derive(this.bits.or(other.bits), [this, other], (unset) => unset.and(this.least.or(other.least).not()));
  }

  xor(operand: Operand): Value {
    const other = Value.of(operand);
    if (other === this) return Value.of(0);
    const merged = this.asMergeInto(other) ?? other.asMergeInto(this);
    const result = new Value(this.bits.xor(other.bits), merged?.unset ?? this.unset.or(other.unset));
    result.origin = { operator: 'xor', operands: [this, other] };
    return result;
  }

  /** Compilers write `(old & ~mask) | (field & mask)` as `((old ^ field) & mask) ^ old`, where `old` cancels. */
  private asMergeInto(old: Value): Value | undefined {
    if (this.origin?.operator !== 'and') return undefined;
    for (const [difference, mask] of [this.origin.operands, this.origin.operands.toReversed()]) {
      if (difference.origin?.operator !== 'xor') continue;
      const [first, second] = difference.origin.operands;
      if (first === old || second === old) return old.and(mask.not()).or((first === old ? second : first).and(mask));
    }
    return undefined;
  }

  /** A carry is unset where the least and the greatest sums disagree about it. `carry` is 0 or 1. */
  add(operand: Operand, carry: Operand = 0): Value {
    // Adding a register to itself is how assembly shifts a bit in, and pushes unset bits out at the top.
    if (operand === this) return this.shift('shiftLeft', 1).or(carry);
    const terms = [this, Value.of(operand), Value.of(carry)];
    const sum = ([a, b, c]: WordExpression[]): WordExpression => a.add(b).add(c);
    return deriveRarely(sum(terms.map((term) => term.bits)), terms, (unset) =>
      unset.or(sum(terms.map((term) => term.least)).xor(sum(terms.map((term) => term.greatest)))),
    );
  }

  /** The carry out of `add`. */
  carryOfAdding(operand: Operand, carry: Operand = 0): Value {
    if (operand === this) return this.topBit();
    const terms = [this, Value.of(operand), Value.of(carry)];
    const carryOf = ([a, b, c]: WordExpression[]): WordExpression =>
      c.select(a.below(b.not()).xor(1), b.not().below(a));
    return deriveRarely(carryOf(terms.map((term) => term.bits)), terms, () =>
      carryOf(terms.map((term) => term.least)).xor(carryOf(terms.map((term) => term.greatest))),
    );
  }

  subtract(operand: Operand): Value {
    const other = Value.of(operand);
    if (other === this) return Value.of(0);
    return deriveRarely(this.bits.subtract(other.bits), [this, other], (unset) =>
      unset.or(this.least.subtract(other.greatest).xor(this.greatest.subtract(other.least))),
    );
  }

  /** Only bits below an operand's lowest unset bit, moved up by the other's trailing zeros, are known. */
  multiply(operand: Operand): Value {
    const other = Value.of(operand);
    return derive(this.bits.multiply(other.bits), [this, other], () => {
      const reached = this.unset.multiply(other.greatest).or(other.unset.multiply(this.greatest));
      return reached.or(reached.negate());
    });
  }

  /** The upper half of the product; each operand that is `signed` counts as two's complement. */
  multiplyHigh(other: Value, signed: { left: boolean; right: boolean }): Value {
    const correction = (a: Value, b: Value): WordExpression => a.bits.shift('shiftRightSigned', 31).and(b.bits);
    const high = this.bits
      .multiplyHigh(other.bits)
      .subtract(signed.left ? correction(this, other) : 0)
      .subtract(signed.right ? correction(other, this) : 0);
    return derive(high, [this, other], everyBitIfAny);
  }

  /** Rounds towards zero. The architectures differ in what a zero divisor gives. */
  divide(divisor: Value, signed: boolean, byZero: number): Value {
    const withSign = (bits: WordExpression, sign: WordExpression): WordExpression => bits.xor(sign).subtract(sign);
    const a = this.bits;
    const b = divisor.bits;
    const [signA, signB] = [a, b].map((bits) => (signed ? bits.shift('shiftRightSigned', 31) : NONE));
    const quotient = withSign(withSign(a, signA).divide(b.select(withSign(b, signB), 1)), signA.xor(signB));
    return derive(b.select(quotient, byZero), [this, divisor], everyBitIfAny);
  }

  /** By the low five bits of the amount. */
  shift(kind: Shift, operand: Operand): Value {
    const amount = Value.of(operand).and(31);
    return derive(this.bits.shift(kind, amount.bits), [this, amount], () =>
      this.unset.shift(kind, amount.bits).or(everyBitIfAny(amount.unset)),
    );
  }

  field(lowest: number, width: number, signed = false): Value {
    return this.shift('shiftLeft', 32 - lowest - width).shift(signed ? 'shiftRightSigned' : 'shiftRight', 32 - width);
  }

  topBit(): Value {
    return this.shift('shiftRight', 31);
  }

  leadingZeros(): Value {
    return derive(this.bits.leadingZeros(), [this], () =>
      this.least.leadingZeros().equals(this.greatest.leadingZeros()).select(0, 63),
    );
  }

  isZero(): Value {
    return derive(this.bits.equals(0), [this], () => this.least.equals(0).xor(this.greatest.equals(0)));
  }

  equals(operand: Operand): Value {
    return this.xor(operand).isZero();
  }

  lessThan(operand: Operand, signed = false): Value {
    const other = Value.of(operand);
    if (other === this) return Value.of(0);
    if (signed) return this.xor(SIGN).lessThan(other.xor(SIGN));
    return deriveRarely(this.bits.below(other.bits), [this, other], () =>
      this.least.below(other.greatest).xor(this.greatest.below(other.least)),
    );
  }

  /** This value, 0 or 1, chooses. While it is unset, so is every bit in which the two choices may differ. */
  select(whenSet: Operand, whenZero: Operand): Value {
    const a = Value.of(whenSet);
    const b = Value.of(whenZero);
    return derive(this.bits.select(a.bits, b.bits), [this, a, b], () =>
      this.unset.select(a.unset.or(b.unset).or(a.bits.xor(b.bits)), this.bits.select(a.unset, b.unset)),
    );
  }
}

/** `rule` is given the union of the operands' unset bits, and is not asked when none can be unset. */
function derive(bits: WordExpression, operands: Value[], rule: (unset: WordExpression) => WordExpression): Value {
  const unset = operands.reduce((union, operand) => union.or(operand.unset), NONE);
  return new Value(bits, unset.constant === 0 ? NONE : rule(unset));
}

/** For a long rule: compiled code skips it while the operands are wholly set, as they nearly always are. */
function deriveRarely(bits: WordExpression, operands: Value[], rule: (unset: WordExpression) => WordExpression): Value {
  const inputs = operands.map((operand) => operand.bits);
  return derive(bits, operands, (unset) => rule(unset).onlyIf(unset, inputs));
}

function everyBitIfAny(unset: WordExpression): WordExpression {
  return unset.select(-1, 0);
}
