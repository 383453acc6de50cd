/** Pure 32-bit expressions, folded as they are built. The built-in engine compiles those that something uses. */

/** Shifts and rotations take their amount modulo 32. */
const OPERATORS = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => Math.imul(a, b),
  multiplyHigh: (a, b) => Number((BigInt(a >>> 0) * BigInt(b >>> 0)) >> 32n),
  divide: (a, b) => (a >>> 0) / (b >>> 0),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shiftLeft: (a, b) => a << b,
  shiftRight: (a, b) => a >>> b,
  shiftRightSigned: (a, b) => a >> b,
  rotateRight: (a, b) => (a >>> b) | (a << -b),
  equals: (a, b) => Number(a === b),
  below: (a, b) => Number(a >>> 0 < b >>> 0),
  leadingZeros: (a) => Math.clz32(a),
  select: (whenSet, whenZero, condition) => (condition ? whenSet : whenZero),
  onlyIf: (value, condition) => (condition ? value : 0),
} satisfies Record<string, (...operands: number[]) => number>;

export type Operator = keyof typeof OPERATORS;
export type Shift = 'shiftLeft' | 'shiftRight' | 'shiftRightSigned' | 'rotateRight';
export type Term = WordExpression | number;

export class WordExpression {
  /** How many expressions and statements have taken this one as an operand. */
  uses = 0;

  /** With neither an operator nor a constant, it is an input whose place the compiler knows. */
  constructor(
    readonly operator?: Operator,
    readonly operands: readonly WordExpression[] = [],
    readonly constant?: number,
  ) {}

  static of(term: Term): WordExpression {
    return typeof term === 'number' ? new WordExpression(undefined, [], term | 0) : term;
  }

  add(other: Term): WordExpression {
    return this.commutative('add', other, 0);
  }

  subtract(other: Term): WordExpression {
    return WordExpression.of(other).constant === 0 ? this : this.apply('subtract', other);
  }

  multiply(other: Term): WordExpression {
    return this.commutative('multiply', other, 1, 0);
  }

  /** The upper half of the unsigned product. */
  multiplyHigh(other: Term): WordExpression {
    return this.apply('multiplyHigh', other);
  }

  /** Unsigned, by a divisor that is not 0. */
  divide(other: Term): WordExpression {
    return this.apply('divide', other);
  }

  and(other: Term): WordExpression {
    return this.commutative('and', other, -1, 0);
  }

  or(other: Term): WordExpression {
    return this.commutative('or', other, 0, -1);
  }

  xor(other: Term): WordExpression {
    return this.commutative('xor', other, 0);
  }

  not(): WordExpression {
    return this.xor(-1);
  }

  negate(): WordExpression {
    return WordExpression.of(0).subtract(this);
  }

  shift(kind: Shift, amount: Term): WordExpression {
    return this.constant === 0 || WordExpression.of(amount).constant === 0 ? this : this.apply(kind, amount);
  }

  equals(other: Term): WordExpression {
    return this.apply('equals', other);
  }

  /** Unsigned. */
  below(other: Term): WordExpression {
    return this.apply('below', other);
  }

  leadingZeros(): WordExpression {
    return this.apply('leadingZeros');
  }

  select(whenSet: Term, whenZero: Term): WordExpression {
    if (this.constant !== undefined) return WordExpression.of(this.constant ? whenSet : whenZero);
    return WordExpression.of(whenSet).apply('select', whenZero, this);
  }

  /**
   * This value where `condition` is not 0, and otherwise 0 without computing it. The `inputs` that it is made from
   * are computed either way, so that others can share them.
   */
  onlyIf(condition: WordExpression, inputs: WordExpression[]): WordExpression {
    if (condition.constant !== undefined || this.constant !== undefined) return condition.select(this, 0);
    return this.apply('onlyIf', condition, ...inputs);
  }

  private commutative(operator: Operator, term: Term, neutral: number, absorbing = Number.NaN): WordExpression {
    const other = WordExpression.of(term);
    if (other.constant === neutral || this.constant === absorbing) return this;
    if (this.constant === neutral || other.constant === absorbing) return other;
    return this.apply(operator, other);
  }

  private apply(operator: Operator, ...others: Term[]): WordExpression {
    const operands = [this, ...others.map(WordExpression.of)];
    if (operands.every(({ constant }) => constant !== undefined)) {
      const [a, b, c] = operands.map(({ constant }) => constant as number);
      return WordExpression.of(OPERATORS[operator](a, b, c));
    }
    for (const operand of operands) operand.uses++;
    return new WordExpression(operator, operands);
  }
}
