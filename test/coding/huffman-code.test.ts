import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  buildHuffmanCode,
  MAX_HUFFMAN_SYMBOLS,
  readRank,
  writeSymbol,
} from '../../src/coding/codebooks/huffman-code.js';
import { PayloadReader } from '../../src/coding/payload/payload-reader.js';
import { PayloadWriter } from '../../src/coding/payload/payload-writer.js';

/** Huffman's own algorithm: the message's length is the sum of all merged weights. */
function unlimitedBits(counts) {
  const weights = counts.filter((count) => count > 0);
  let bits = 0;
  while (weights.length > 1) {
    weights.sort((a, b) => b - a);
    weights.push(weights.pop() + weights.pop());
    bits += weights.at(-1);
  }
  return bits;
}

/** Tries every assignment of lengths that Kraft's inequality allows. */
function limitedBits([count, ...rest], maxLength, room = 1) {
  if (room < 0) return Number.POSITIVE_INFINITY;
  if (count === undefined) return 0;
  const lengths = [...Array(maxLength + 1).keys()];
  return Math.min(...lengths.map((length) => count * length + limitedBits(rest, maxLength, room - 2 ** -length)));
}

function expectRoundTrip(code) {
  const writer = new PayloadWriter();
  for (const symbol of code.ranked) writeSymbol(writer, code, symbol);
  const payload = new PayloadReader(writer.finish());
  expect(code.ranked.map(() => readRank(payload, code.table))).toEqual([...code.ranked.keys()]);
  expect(payload.wordsLeft).toBe(0);
}

describe('Huffman codes', () => {
  it("are as short as Huffman's algorithm makes them, and decode to their ranks", () => {
    const property = fc.property(fc.array(fc.nat(60), { maxLength: 50, size: 'max' }), (counts) => {
      const code = buildHuffmanCode(counts);
      expect(code.messageBits).toBe(unlimitedBits(counts));
      expectRoundTrip(code);
    });
    fc.assert(property, { seed: 1 });
  });

  it('are the best that a length limit allows', () => {
    const powers = fc.array(fc.nat(9), { minLength: 2, maxLength: 7 });
    const property = fc.property(powers, fc.constantFrom(3, 4), (exponents, maxLength) => {
      const counts = exponents.map((exponent) => 2 ** exponent);
      const code = buildHuffmanCode(counts, maxLength);
      expect(code.messageBits).toBe(limitedBits(counts, maxLength));
      expect(Math.max(...code.lengths)).toBeLessThanOrEqual(maxLength);
      expectRoundTrip(code);
    });
    fc.assert(property, { seed: 1 });
  });

  it('spend no bits on the only symbol', () => {
    expect(buildHuffmanCode([0, 9, 0])).toMatchObject({ ranked: [1], messageBits: 0, table: Uint32Array.of(1) });
  });

  it('hold as many symbols as the table can count, and refuse more', () => {
    expectRoundTrip(buildHuffmanCode(Array(MAX_HUFFMAN_SYMBOLS).fill(1)));
    expect(() => buildHuffmanCode(Array(MAX_HUFFMAN_SYMBOLS + 1).fill(1))).toThrow(/too many/);
  });

  it('refuse a codeword that a damaged table lacks', () => {
    expect(() => readRank(new PayloadReader(Uint32Array.of(~0)), Uint32Array.of(0))).toThrow(/lacks/);
  });
});
