import { describe, expect, it } from 'vitest';
import { ScanChains } from '../../emulator/scan-chains.js';
import { Random } from '../../src/base/random.js';

const asText = ({ cells, loaded }, count) =>
  Array.from({ length: count }, (_, cell) => {
    const bit = (words) => (words[cell >>> 5] >>> (cell & 31)) & 1;
    return bit(loaded) ? bit(cells) : '-?'[bit(cells)];
  }).join('');

/** Flip-flops that really move on every clock. */
function shiftOneByOne({ kind, chainLengths }, writes) {
  const chains = chainLengths.map((length) => Array(length).fill('-'));
  const clock = (chain, bit) => chains[chain].push(bit) && chains[chain].shift();
  const slice = [];
  writes.forEach(({ word, width }, index) => {
    for (let position = 0; position < width; position++) {
      const bit = (word >>> position) & 1;
      if (kind === 'serializers') clock(index % chains.length, bit);
      else if (slice.push(bit) === chains.length) for (const [chain, b] of slice.splice(0).entries()) clock(chain, b);
    }
  });
  return chains.flat().join('');
}

describe('the scan chains', () => {
  it('keep the last bits shifted, so padding falls off the far end', () => {
    const chains = new ScanChains({ kind: 'slices', chainLengths: [4] });
    chains.write(0xb0000001);
    expect(asText(chains.capture(), 4)).toBe('1101');
    expect(chains.originOf(0)).toEqual({ lane: 0, bit: 28 });
  });

  it('drop a part-filled slice, and hold nothing over from the vector before', () => {
    const chains = new ScanChains({ kind: 'slices', chainLengths: [2, 1, 2] });
    chains.setWidth(5);
    chains.write(0b00101);
    expect(asText(chains.capture(), 5)).toBe('-10-1');
    expect([0, 1, 4].map((cell) => chains.originOf(cell)?.bit)).toEqual([undefined, 0, 2]);
    expect(asText(chains.capture(), 5)).toBe('-----');
  });

  it.each(['slices', 'serializers'])('agree with moving flip-flops behind %s', (kind) => {
    const random = new Random(1);
    for (let round = 0; round < 150; round++) {
      const count = round === 0 ? 1024 : [1, 1, 2, 3, 7, 32, 33][random.below(7)];
      const chainLengths = Array.from({ length: count }, () => 1 + random.below(count > 100 ? 3 : 130));
      const cellCount = chainLengths.reduce((sum, length) => sum + length);
      const chains = new ScanChains({ kind, chainLengths });
      for (let vector = 0; vector < 3; vector++) {
        const writes = Array.from({ length: random.below(4 + cellCount / 4) }, () => ({
          word: random.word(),
          width: random.below(2) ? 32 : 1 + random.below(32),
        }));
        for (const { word, width } of writes) {
          chains.setWidth(width);
          chains.write(word);
        }
        expect(asText(chains.capture(), cellCount)).toBe(shiftOneByOne({ kind, chainLengths }, writes));
      }
    }
  });
});
