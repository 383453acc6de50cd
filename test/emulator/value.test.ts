import { describe, expect, it } from 'vitest';
import { WordExpression } from '../../emulator/isa/expression.js';
import { Value } from '../../emulator/isa/value.js';
import { Random } from '../../src/base/random.js';
import { pick } from './encodings.js';

const EXACT = {
  and: (a, b) => a.and(b),
  or: (a, b) => a.or(b),
  xor: (a, b) => a.xor(b),
  add: (a, b) => a.add(b),
  'add with a carry in': (a, b, c) => a.add(b, c.and(1)),
  'carry out': (a, b, c) => a.carryOfAdding(b, c.and(1)),
  subtract: (a, b) => a.subtract(b),
  equals: (a, b) => a.equals(b),
  below: (a, b) => a.lessThan(b),
  less: (a, b) => a.lessThan(b, true),
  select: (a, b, c) => c.and(1).select(a, b),
  'a signed field': (a) => a.field(3, 9, true),
  'a merge under a mask': (a, b) => a.xor(b).and(0x0ff000f3).xor(a),
};

const CAUTIOUS = {
  multiply: (a, b) => a.multiply(b),
  'multiply high': (a, b) => a.multiplyHigh(b, { left: true, right: false }),
  divide: (a, b) => a.divide(b, true, -1),
  rotate: (a, b) => a.shift('rotateRight', b),
  'shift right': (a, b) => a.shift('shiftRightSigned', b),
  'leading zeros': (a) => a.leadingZeros(),
  'a merge under a partly unset mask': (a, b, c) => b.xor(c.and(a.xor(b))),
};

const constant = (bits, unset = 0) => new Value(WordExpression.of(bits), WordExpression.of(unset));

/** The unset bits that an operation claims, and those that change as its operands' unset bits take every value. */
function claimedAndTrue(operation, random) {
  const near = random.word();
  const operands = [0, 1, 2].map(() => pick(random, [0, -1, 1 << 31, near, near, ~near, random.word()]));
  const unsetBits = Array.from({ length: random.below(5) }, () => ({
    operand: random.below(3),
    mask: 1 << pick(random, [0, 1, 31, random.below(32)]),
  }));
  const masksOf = (bits) =>
    [0, 1, 2].map((index) => bits.reduce((all, { operand, mask }) => (operand === index ? all | mask : all), 0));
  const result = operation(...masksOf(unsetBits).map((unset, index) => constant(operands[index], unset)));
  let varying = 0;
  for (let flips = 0; flips < 1 << unsetBits.length; flips++) {
    const flipped = masksOf(unsetBits.filter((_, index) => (flips >> index) & 1));
    varying |=
      operation(...flipped.map((mask, index) => constant(operands[index] ^ mask))).bits.constant ^ result.bits.constant;
  }
  return { claimed: result.unset.constant, varying };
}

describe('unset bits', () => {
  it.each(Object.keys(EXACT))('spread through %s to exactly the bits that can vary', (name) => {
    const random = new Random(1);
    const trials = Array.from({ length: 400 }, () => claimedAndTrue(EXACT[name], random));
    expect(trials.filter(({ claimed, varying }) => claimed !== varying)).toEqual([]);
  });

  it.each(Object.keys(CAUTIOUS))('spread through %s to at least the bits that can vary', (name) => {
    const random = new Random(2);
    const trials = Array.from({ length: 400 }, () => claimedAndTrue(CAUTIOUS[name], random));
    expect(trials.filter(({ claimed, varying }) => varying & ~claimed)).toEqual([]);
  });
});
